// Package table reads tables of data as people save them, and writes CSV.
//
// Reading has two stages. Read finds the cells and the header of a text file or a workbook.
// Table.Select then picks rows and columns and gives them a meaning: times, and numbers. How a
// column spells its dates and numbers is settled from all its cells, never cell by cell; where
// they leave it open, the error names the flag that settles it. Every error is a fault.Input.
package table
