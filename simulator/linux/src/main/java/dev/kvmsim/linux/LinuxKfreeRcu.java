package dev.kvmsim.linux;

import dev.kvmsim.kernel.Work;
import dev.kvmsim.kernel.memory.Block;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.rcu.DeferredFree;

/**
 * The image's {@code kfree_rcu()}. Left alone it gathers objects for five seconds, so to hurry it this calls its
 * shrinker, as memory pressure would, until nothing is waiting.
 */
final class LinuxKfreeRcu implements DeferredFree {
    private static final long PRESSURE_JIFFIES = 20;

    private final Stage stage;
    private final Entry kfree;
    private final Entry kfreeMaySleep;
    private final Work pressure;
    private final boolean prompt;
    private long waiting;

    LinuxKfreeRcu(Stage stage, boolean prompt) {
        this.stage = stage;
        this.prompt = prompt;
        kfree = stage.threads().entry("sim_rcu_kfree");
        kfreeMaySleep = stage.threads().entry("sim_rcu_kfree_may_sleep");
        pressure = new Work(stage.kernel(), this::press);
    }

    @Override
    public void free(Block block) {
        hand(kfree, block);
    }

    @Override
    public void freeMaySleep(Block block) {
        hand(kfreeMaySleep, block);
    }

    private void hand(Entry entry, Block block) {
        int object = stage.memory().heap().place(block, block.name(), block.bytes(), false);
        if (object == 0) {
            throw Stage.outOfMemory("an object to free");
        }
        waiting++;
        block.onFree(() -> waiting--);
        stage.threads().call(entry, object);
        if (prompt) {
            pressure.queueAfter(PRESSURE_JIFFIES);
        }
    }

    private void press() {
        stage.shrink();
        if (waiting > 0) {
            pressure.queueAfter(PRESSURE_JIFFIES);
        }
    }

    @Override
    public void flush() {
        if (!pressure.queue()) {
            pressure.hasten();
        }
    }

    @Override
    public void close() {
        while (waiting > 0) {
            flush();
            stage.kernel().tasks().sleepJiffies(1);
        }
    }
}
