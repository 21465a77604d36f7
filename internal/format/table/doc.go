// Package table reads tables of data as people save them, and writes CSV.
package table
