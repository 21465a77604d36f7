// The shapes of the server's answers. A field called html is markup that the server has escaped.

/**
 * @typedef {object} Problem
 * @property {number} line from 1; 0 where it has no place in the text
 * @property {number} column from 1, in characters
 * @property {number} length
 * @property {string} message
 * @property {string} [hint]
 */

/**
 * @typedef {object} Slider
 * @property {string} name
 * @property {string} html
 * @property {string} meaning
 * @property {number} value
 * @property {number} min
 * @property {number} max
 * @property {boolean} log
 * @property {number} least the admissible range, which a typed value may not leave
 * @property {number} most
 */

/**
 * @typedef {object} Outline
 * @property {Problem[]} problems
 * @property {string} title
 * @property {Slider[]} params
 * @property {Slider[]} states
 * @property {string[]} infected
 * @property {string[]} leading the parameters, those most worth varying first
 * @property {string[]} moving the parameters, those that move R0 most first
 * @property {boolean} discrete
 * @property {boolean} autonomous
 */

/**
 * An axis, whose limits lie at the coordinates from and to.
 * @typedef {object} Ruler
 * @property {number} from
 * @property {number} to
 * @property {number} [min]
 * @property {number} [max]
 * @property {string} [name]
 * @property {boolean} [log]
 * @property {boolean} [dates]
 * @property {string[]} [categories]
 */

/** @typedef {{x: Ruler, y: Ruler}} Frame */

/**
 * @typedef {object} Series
 * @property {string} label
 * @property {"curve" | "points" | "bars" | "grid"} kind a curve has one y for each x
 * @property {(number | null)[]} x
 * @property {(number | null)[]} [y]
 * @property {(number | null)[]} [z]
 * @property {string[]} [classes]
 */

/** @typedef {{x: string, y: string, categories?: string[], series: Series[]}} Probe */

/**
 * @typedef {object} Picture
 * @property {string} name
 * @property {string} svg
 * @property {number} width
 * @property {number} height
 * @property {Frame[]} frames
 * @property {Probe[]} probes one for each frame
 */

/**
 * @typedef {object} Scene
 * @property {Picture[]} pictures
 * @property {string} html
 * @property {string[]} commands
 * @property {string[]} formats
 * @property {number} quality 0 if final; otherwise one less gives a finer answer
 * @property {number} [horizon] the end of the orbit shown
 * @property {string[] | null} [warnings]
 * @property {Record<string, number>} [found] values for the sliders
 */

/**
 * @typedef {object} Summary
 * @property {string} r0 html
 * @property {string} side
 * @property {string[]} remarks html
 * @property {{kind: string, stability: string, coordinates: string[]}[]} equilibria
 * @property {string[]} caveats html
 * @property {Record<string, number>} starts
 */

/**
 * A file of observations.
 * @typedef {object} Data
 * @property {string} name
 * @property {string} bytes in base 64
 * @property {{name: string, kind: "number" | "date" | "text"}[]} columns
 * @property {string} [time] the column that plainly holds the times
 * @property {boolean} wide whether the dates stand in the header, so that a series has no column
 */

/** @typedef {{name: string, text: string, version: string, writable: boolean}} ModelFile */

/** @typedef {{panel: number, x?: [number, number], y?: [number, number]}} Zoom */

/** @typedef {Record<string, any>} Options */

export {};
