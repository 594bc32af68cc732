package dev.kvmsim.linux;

import dev.kvmsim.kernel.Work;
import dev.kvmsim.kernel.memory.Block;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.rcu.DeferredFree;
import java.util.ArrayList;
import java.util.List;

/**
 * The image's {@code kfree_rcu()}. Left alone it gathers objects for five seconds, which would be most of a test's
 * time, so while any is waiting this calls its shrinker as memory pressure would.
 */
final class LinuxKfreeRcu implements DeferredFree {
    private static final long PRESSURE_JIFFIES = 20;

    private final Stage stage;
    private final Entry kfree;
    private final Work pressure;
    private final List<Block> waiting = new ArrayList<>();

    LinuxKfreeRcu(Stage stage, Entry kfree) {
        this.stage = stage;
        this.kfree = kfree;
        pressure = new Work(stage.kernel(), this::press);
    }

    @Override
    public void free(Block block) {
        int object = stage.memory().heap().place(block, block.name(), block.bytes(), false);
        if (object == 0) {
            throw Stage.outOfMemory("an object to free");
        }
        waiting.add(block);
        stage.threads().call(kfree, object);
        pressure.queueAfter(PRESSURE_JIFFIES);
    }

    private void press() {
        stage.shrink();
        if (isAnyWaiting()) {
            pressure.queueAfter(PRESSURE_JIFFIES);
        }
    }

    private boolean isAnyWaiting() {
        waiting.removeIf(Block::isFreed);
        return !waiting.isEmpty();
    }

    @Override
    public void flush() {
        pressure.hasten();
    }

    @Override
    public void close() {
        while (isAnyWaiting()) {
            flush();
            stage.kernel().tasks().sleepJiffies(1);
        }
    }
}
