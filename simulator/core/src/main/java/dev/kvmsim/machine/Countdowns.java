package dev.kvmsim.machine;

/**
 * For each place in the code, how many visits the strategy has asked not to hear of. Every access counts one down, so
 * the counts are bytes, which stay in the host's cache. What does not fit waits in a second table.
 */
final class Countdowns {
    private final byte[] soon = new byte[Choices.PLACES];
    private final int[] later = new int[Choices.PLACES];

    /** Counts a visit. Returns whether {@link #isDue} needs asking. */
    boolean count(int place) {
        return --soon[place] < 0;
    }

    /** Whether the strategy is to hear of the visit that was just counted. If it is, call {@link #set}. */
    boolean isDue(int place) {
        if (soon[place] >= 0) {
            return false;
        }
        int left = later[place];
        set(place, Math.max(left - 1, 0));
        return left == 0;
    }

    void set(int place, int visits) {
        soon[place] = (byte) Math.min(visits, Byte.MAX_VALUE);
        later[place] = visits - soon[place];
    }
}
