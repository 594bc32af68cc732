package dev.kvmsim.run;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Keeps the process small. The serial collector is the fastest for guests, but it grows the old generation to its limit
 * before it collects it, and every finished guest leaves garbage there. A low limit would refuse the few runs that
 * really need much, so this asks for a collection whenever the heap has grown well past what was last alive.
 */
final class Heap {
    /** A heap that was made large from the start is there to be used. */
    private static final long SLACK_BYTES =
            Math.max(80L << 20, Runtime.getRuntime().totalMemory());

    private static final AtomicLong LIMIT = new AtomicLong(SLACK_BYTES);

    private Heap() {}

    static void collectIfGrown() {
        long limit = LIMIT.get();
        if (used() > limit && LIMIT.compareAndSet(limit, Long.MAX_VALUE)) {
            System.gc();
            LIMIT.set(2 * used() + SLACK_BYTES);
        }
    }

    private static long used() {
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }
}
