package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.kernel.memory.Block;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.DeferredFree;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.Torture;
import java.util.List;
import java.util.stream.Stream;

/**
 * Hands objects to {@code kfree_rcu()} from every CPU in turn, while the oracle watches the moment when each is freed.
 * It works in short episodes, as a batch that is sent off in a lull would hide a lost wake-up.
 */
final class KfreeTest extends SideTest {
    private static final long LONGEST_PAUSE_NANOS = 4 * Nanos.SECOND;
    private static final long LONGEST_GAP_NANOS = 4 * Nanos.MILLISECOND;
    private static final int MOST_OBJECTS = 64;
    private static final int OBJECT_BYTES = 64;
    private static final int MOVE_RARITY = 16;
    private static final int READING_RARITY = 3;
    private static final int FLUSH_RARITY = 2;
    private static final int SECTIONS = 4;
    private static final int MOST_IN_SECTION = 24;

    /** With the whole API, episodes come this many times as often, and some are longer than a page of pointers. */
    private static final int WHOLE_API_PACE = 16;

    private static final int FLOOD_RARITY = 16;
    private static final int FLOOD_OBJECTS = 1_500;

    private final boolean wholeApi;
    private final LoadPhases phases;
    private final Counters counters;

    KfreeTest(Torture torture, WatchedFlavour flavour, LoadPhases phases, Counters counters) {
        super(torture, flavour);
        this.phases = phases;
        this.counters = counters;
        wholeApi = kernel.settings().get(TestbedParams.WHOLE_API);
    }

    void start(SystemRcu system) {
        if (kernel.settings().get(RcuTortureParams.KFREE) && system.canFreeFor(flavour)) {
            torture.spawnFixed("rcu_torture_kfree", () -> run(system.kfreeRcu(flavour, true)));
        }
    }

    private void run(DeferredFree kfree) {
        while (phases.awaitBurst()) {
            if (wholeApi && machine.oneIn(FLOOD_RARITY)) {
                for (int left = machine.draw(FLOOD_OBJECTS); left > 0 && !phases.isQuiet(); left--) {
                    freeInAnyWay(kfree);
                    kernel.preemption().reschedulePoint();
                }
            } else if (machine.oneIn(READING_RARITY)) {
                freeInsideReaders(kfree);
            } else {
                freeOnManyCpus(kfree);
            }
            if (phases.isQuiet()) {
                kfree.flush(); // The lull would otherwise last out the gathering.
            }
            torture.sleep(machine.draw(LONGEST_PAUSE_NANOS / (wholeApi ? WHOLE_API_PACE : 1)));
        }
        kfree.close();
    }

    private void freeOnManyCpus(DeferredFree kfree) {
        for (int left = 1 + machine.draw(MOST_OBJECTS); left > 0 && !phases.isQuiet(); left--) {
            if (machine.oneIn(MOVE_RARITY)) {
                moveToAnyCpu();
            }
            freeInAnyWay(kfree);
            torture.sleep(machine.draw(LONGEST_GAP_NANOS));
        }
        kernel.scheduler().setAffinity(kernel.current(), CpuMask.ALL);
    }

    /** Readers that outlast the gathering keep batches in flight, and each needs a later grace period than the last. */
    private void freeInsideReaders(DeferredFree kfree) {
        for (int left = SECTIONS; left > 0 && !phases.isQuiet(); left--) {
            List<Block> blocks = Stream.generate(this::allocate)
                    .limit(1 + machine.draw(MOST_IN_SECTION))
                    .toList();
            flavour.inReader("reader that frees", () -> {
                for (Block block : blocks) {
                    kfree.free(watched(block));
                    if (machine.oneIn(FLUSH_RARITY)) {
                        kfree.flush(); // As memory pressure does.
                    }
                    machine.delay(machine.draw(LONGEST_GAP_NANOS));
                }
            });
            torture.sleep(Nanos.MICROSECOND);
        }
    }

    private Block allocate() {
        return Allocator.of(kernel).allocate("rcu_torture_kfree", OBJECT_BYTES);
    }

    private void freeInAnyWay(DeferredFree kfree) {
        Block block = watched(allocate());
        switch (wholeApi ? machine.draw(4) : -1) {
            case 0 -> kfree.freeMaySleep(block);
            case 1 -> withIrqsOff(() -> kfree.free(block));
            default -> kfree.free(block);
        }
    }

    private Block watched(Block block) {
        Runnable check = flavour.beginWait("kfree_rcu");
        block.onFree(() -> {
            check.run();
            counters.kfrees++;
        });
        return block;
    }
}
