// Package containers tests the built programs where users run them: under
// Docker Compose, Docker Swarm and containerlab, split over machines, and
// installed away from the source.
package containers
