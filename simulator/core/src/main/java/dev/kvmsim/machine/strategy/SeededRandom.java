package dev.kvmsim.machine.strategy;

/** The run's only source of randomness: SplitMix64, written out so that no JDK release can change a seed's run. */
public final class SeededRandom {
    private long state;

    public SeededRandom(long seed) {
        state = seed;
    }

    public long next() {
        state += 0x9E3779B97F4A7C15L;
        long mixed = (state ^ state >>> 30) * 0xBF58476D1CE4E5B9L;
        mixed = (mixed ^ mixed >>> 27) * 0x94D049BB133111EBL;
        return mixed ^ mixed >>> 31;
    }

    /** A number from 0 to {@code bound} - 1. */
    public long below(long bound) {
        return Math.unsignedMultiplyHigh(next(), bound);
    }

    public int below(int bound) {
        return (int) below((long) bound);
    }

    public boolean oneIn(int chances) {
        return below(chances) == 0;
    }

    /** A number from {@code min}, at least 1, to {@code max}, with each order of magnitude about as likely. */
    public long scale(long min, long max) {
        if (max <= min) {
            return max;
        }
        int doublings = Long.numberOfLeadingZeros(min) - Long.numberOfLeadingZeros(max - 1);
        long low = Math.min(min << below(doublings + 1), max);
        return Math.min(low + below(low), max);
    }
}
