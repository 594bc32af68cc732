package dev.kvmsim.machine;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Collects the pairs of marked accesses that met: one CPU stored to a location, and another used it at once. */
public final class RacingPairs {
    private static final int WINDOW_NANOS = 1_000;
    private static final int FILTER_BITS = 14;

    /** Two sites, in the order of their accesses. */
    public record Pair(String store, String use) {}

    private final Set<Pair> pairs = new LinkedHashSet<>();

    /** Recent pairs by hash, so that one which recurs costs no allocation. */
    private final long[] recent = new long[1 << FILTER_BITS];

    RacingPairs() {}

    void note(Cpu cpu, Location location, Site site, boolean stores) {
        Site earlier = location.storedAt;
        if (earlier != null
                && location.storedBy != cpu.id()
                && Math.abs((int) cpu.clock - location.storedWhen) < WINDOW_NANOS) {
            add(earlier, site);
        }
        if (stores) {
            location.storedAt = site;
            location.storedBy = cpu.id();
            location.storedWhen = (int) cpu.clock;
        }
    }

    private void add(Site store, Site use) {
        long key = (long) store.hash << Integer.SIZE | use.hash;
        int slot = (store.hash * 31 + use.hash) & (recent.length - 1);
        if (recent[slot] != key) {
            recent[slot] = key;
            pairs.add(new Pair(store.name(), use.name()));
        }
    }

    /** In the order in which they were first seen. */
    public List<Pair> all() {
        return List.copyOf(pairs);
    }
}
