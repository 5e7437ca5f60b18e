// Package process starts and reaps child processes, and keeps a journal by which
// another program can end them, and no others, after their parent has died.
package process
