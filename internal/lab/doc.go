// Package lab starts, drives and stops labs on this machine, which must run
// Linux. A program that calls Up must call Supervise first thing in main.
package lab
