package dev.kvmsim.boot;

import java.util.BitSet;
import java.util.List;

/**
 * What one run got to.
 *
 * @param blocks the basic blocks of compiled code that ran, by number
 */
public record Reach(List<Landmark> landmarks, BitSet blocks) {
    public static final Reach NONE = new Reach(List.of(), new BitSet());

    /** A basic block, a coverage mark or a pair of racing accesses, by the names of its sites. */
    public record Landmark(List<String> sites) {}
}
