// Package namespace makes network namespaces that have no name and no mount, and
// runs code in them. One lasts while a file, socket or process refers to it.
package namespace
