/** Measures the hunt blind, on random mutants of a Linux tree. */
@NullMarked
package dev.kvmsim.bench.mutants;

import org.jspecify.annotations.NullMarked;
