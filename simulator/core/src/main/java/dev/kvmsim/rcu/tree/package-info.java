/** Tree RCU, preemptible or not. {@link dev.kvmsim.rcu.tree.TreeRcu} is its interface, and {@code TreeState} lists its parts. */
@NullMarked
package dev.kvmsim.rcu.tree;

import org.jspecify.annotations.NullMarked;
