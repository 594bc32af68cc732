package dev.kvmsim.machine;

/**
 * A set of stores, in two words however many cells and CPUs there are.
 *
 * <p>Stores are numbered in the order in which they are made, and one has reached every CPU by the time that
 * {@link #WINDOW} more have been made. So a view needs only a store's number, {@code stamp}, and a bit for each of the
 * stores just before it: bit {@code i} is store {@code stamp - i}. All older stores are in the set.
 */
final class View {
    static final int WINDOW = Long.SIZE;

    /** Cells start with store 0, which is in every view. */
    long stamp = WINDOW;

    long bits;

    boolean contains(long store) {
        long age = stamp - store;
        return age >= WINDOW || (age >= 0 && (bits >>> age & 1) != 0);
    }

    boolean containsAll(long otherStamp, long otherBits) {
        return otherStamp <= stamp && (shift(otherBits, stamp - otherStamp) & ~bits) == 0;
    }

    /** This view's bits, as a view with the same or a later stamp would hold them. */
    long bitsAt(long later) {
        return shift(bits, later - stamp);
    }

    void set(long newStamp, long newBits) {
        stamp = newStamp;
        bits = newBits;
    }

    void join(long otherStamp, long otherBits) {
        if (otherStamp >= stamp) {
            set(otherStamp, bitsAt(otherStamp) | otherBits);
        } else {
            bits |= shift(otherBits, stamp - otherStamp);
        }
    }

    static long shift(long bits, long distance) {
        return distance >= WINDOW ? 0 : bits << distance;
    }
}
