package dev.kvmsim.linux;

import dev.kvmsim.linux.memory.Remedy;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Carries out {@link Remedy#REPEAT_OVERTAKEN}, for all the calls that record their requests in one place. */
final class OverlappingStarts {
    private long begun;
    private int inProgress;

    /**
     * Returns the cookie of {@code start}. It is called again for as long as it may have overwritten a later request.
     *
     * @param newest the cookie that a call would get now
     */
    <C> C start(Supplier<C> start, LongSupplier newest) {
        C cookie = null;
        boolean overtaken;
        do {
            long before = newest.getAsLong();
            long mine = ++begun;
            boolean alone = inProgress++ == 0;
            C got = start.get();
            inProgress--;
            cookie = cookie == null ? got : cookie;
            overtaken = !(alone && begun == mine) && newest.getAsLong() != before;
        } while (overtaken);
        return cookie;
    }
}
