package dev.kvmsim.litmus;

import dev.kvmsim.machine.strategy.SeededRandom;
import java.util.Arrays;
import java.util.stream.Stream;

/** When each process makes each of its calls in one iteration, and how many stores each access misses. */
final class Plan {
    private static final int MOST_MISSES = 3;

    /** A meeting takes this small a part of the span. */
    private static final int MEETINGS_PER_SPAN = 32;

    /** How the calls are placed in time. */
    enum Style {
        /** Each call has a time of its own. */
        LOOSE,
        /** Likewise, but read-side sections and grace periods are as short as the accesses around them allow. */
        TIGHT,
        /** Tight, and all accesses to one variable meet at about one time, where their own times only rank them. */
        MEETINGS
    }

    final long spanNanos;
    final boolean reorders;
    final Style style;

    private final long[][] times;
    private final int[][] misses;
    private final long[] meetings;

    /** A random plan. {@code calls} has the number of calls to plan for each process. */
    Plan(int[] calls, int variables, long spanNanos, boolean reorders, Style style, SeededRandom random) {
        this.spanNanos = spanNanos;
        this.reorders = reorders;
        this.style = style;
        times = new long[calls.length][];
        misses = new int[calls.length][];
        for (int process = 0; process < calls.length; process++) {
            times[process] = new long[calls[process]];
            misses[process] = new int[calls[process]];
            redraw(process, random);
        }
        meetings = new long[style == Style.MEETINGS ? variables : 0];
        Arrays.setAll(meetings, variable -> random.below(spanNanos));
    }

    /** A plan that differs from {@code base} in a call, a process or a meeting, or in a few. */
    Plan(Plan base, SeededRandom random) {
        spanNanos = base.spanNanos;
        reorders = base.reorders;
        style = base.style;
        times = Stream.of(base.times).map(long[]::clone).toArray(long[][]::new);
        misses = Stream.of(base.misses).map(int[]::clone).toArray(int[][]::new);
        meetings = base.meetings.clone();
        do {
            vary(random);
        } while (random.oneIn(2));
    }

    private void vary(SeededRandom random) {
        if (meetings.length > 0 && !random.oneIn(3)) {
            meetings[random.below(meetings.length)] = random.below(spanNanos);
            return;
        }
        int process = random.below(times.length);
        int call = random.below(times[process].length);
        switch (random.below(4)) {
            case 0 -> misses[process][call] = drawMisses(random);
            case 1 -> redraw(process, random);
            default -> move(process, call, random.below(spanNanos), keepsOrder(random));
        }
    }

    /** Spreads a process's calls over the whole span, or packs them into a part of it. */
    private void redraw(int process, SeededRandom random) {
        long width = 1 + (style == Style.MEETINGS ? spanNanos : spanNanos >> (random.below(3) * 3));
        long start = random.below(spanNanos + 2 - width);
        Arrays.setAll(times[process], call -> start + random.below(width));
        Arrays.setAll(misses[process], call -> drawMisses(random));
        if (keepsOrder(random)) {
            Arrays.sort(times[process]);
        }
    }

    private boolean keepsOrder(SeededRandom random) {
        return style != Style.MEETINGS && (!reorders || random.oneIn(2));
    }

    /** A call that {@code pushes} takes along those that it would otherwise pass. */
    private void move(int process, int call, long time, boolean pushes) {
        long[] own = times[process];
        for (int other = 0; pushes && other < own.length; other++) {
            own[other] = other < call ? Math.min(own[other], time) : Math.max(own[other], time);
        }
        own[call] = time;
    }

    private static int drawMisses(SeededRandom random) {
        return random.oneIn(2) ? 0 : 1 + random.below(MOST_MISSES);
    }

    /**
     * The time from the start of the iteration of a call that names {@code variable}, or with -1 none. A loop can make
     * more calls than were planned, which share the last time.
     */
    long time(int process, int call, int variable) {
        long own = times[process][Math.min(call, times[process].length - 1)];
        if (style != Style.MEETINGS) {
            return own;
        }
        return variable < 0 ? 0 : meetings[variable] + own / MEETINGS_PER_SPAN;
    }

    int misses(int process, int call) {
        return call < misses[process].length ? misses[process][call] : 0;
    }
}
