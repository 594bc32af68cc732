package dev.kvmsim.machine.strategy;

import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Site;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Disturbs half of the visits to named sites, from the first on, so that code which runs once is disturbed too. */
public final class Aim extends Layer {
    /** A site's loads, stores and read-modify-writes have consecutive hashes. */
    private static final int KINDS_OF_ACCESS = 3;

    /** A site that runs all the time is left alone for about this long after each disturbance. */
    private static final long REST_NANOS = 4 * Nanos.MILLISECOND;

    private static final int BUSY_PASS = 4;

    private final SeededRandom random;
    private final long maxNanos;
    private final Map<Integer, Integer> numbers = new HashMap<>();
    private final long[] restsUntil;

    public Aim(Choices base, SeededRandom random, MachineProfile profile, List<String> sites) {
        super(base);
        this.random = random;
        maxNanos = profile.maxFreezeNanos();
        restsUntil = new long[sites.size()];
        for (int number = 0; number < sites.size(); number++) {
            for (int kind = 0; kind < KINDS_OF_ACCESS; kind++) {
                numbers.put(Site.hashOf(sites.get(number)) + kind, number);
            }
        }
    }

    @Override
    public Disturbance visit(int place, int site, long now) {
        Integer number = numbers.get(site);
        if (number == null) {
            return base.visit(place, site, now);
        }
        if (now < restsUntil[number] || random.oneIn(2)) {
            return Disturbance.none(random.below(BUSY_PASS));
        }
        long nanos = random.scale(Nanos.MICROSECOND, maxNanos);
        restsUntil[number] = now + nanos + random.below(2 * nanos * restsUntil.length + 2 * REST_NANOS);
        return new Disturbance(Focus.KINDS.get(random.below(Focus.KINDS.size())), nanos, 0);
    }
}
