/** Turns an image's WebAssembly into JVM bytecode that runs on a task's own stack. */
@NullMarked
package dev.kvmsim.linux.code;

import org.jspecify.annotations.NullMarked;
