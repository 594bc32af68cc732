package dev.kvmsim.kernel.memory;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Work;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Site;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** {@code kmalloc()} and {@code kfree()}, within {@code mem=}. Each is one step, and gives no ordering. */
public final class Allocator {
    /** Background reclaim starts when less than this fraction, as a shift, is free. */
    private static final int LOW_SHIFT = 3;

    /** An allocation gives up when reclaim has freed nothing for this long. It outlasts a default stall timeout. */
    private static final long HOPELESS_NANOS = 30 * Nanos.SECOND;

    private static final int SMALLEST_BYTES = 8;

    private final Kernel kernel;
    private final Machine machine;
    private final long capacity;
    private final Site site;
    private final List<Runnable> shrinkers = new ArrayList<>();
    private final Work background;
    private final Mark shrunk;
    private final Mark waited;
    private final @Nullable Kasan kasan;
    private Consumer<String> misuseHandler = description -> {};
    private long nextReclaimAt;
    private long used;
    private long peak;
    private double byteNanos;
    private long changedAt;
    private long lastFreeAt;

    private Allocator(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
        capacity = (long) kernel.settings().get(MemoryParams.MEGABYTES) << 20;
        site = machine.site("allocator");
        background = new Work(kernel, this::shrink);
        shrunk = machine.mark("memory: pressure ran the shrinkers");
        waited = machine.mark("memory: an allocation waited for reclaim");
        kasan = kernel.settings().get(MemoryParams.KASAN) ? new Kasan(kernel) : null;
    }

    public static Allocator of(Kernel kernel) {
        return kernel.part(Allocator.class, Allocator::new);
    }

    /** Has a task run {@code shrinker} whenever memory is short. It should hurry along whatever will free some. */
    public void addShrinker(Runnable shrinker) {
        shrinkers.add(shrinker);
    }

    public void removeShrinker(Runnable shrinker) {
        shrinkers.remove(shrinker);
    }

    /** Sets who hears of a touch of freed memory in a kernel without KASAN. The handler must make no access. */
    public void onMisuse(Consumer<String> handler) {
        misuseHandler = handler;
    }

    /** Allocates {@code bytes}, rounded up to a power of two. It may sleep, and panics if no memory can be had. */
    public Block allocate(String name, int bytes) {
        Block block = new Block(name, Integer.highestOneBit(Math.max(SMALLEST_BYTES, bytes) - 1) << 1);
        kernel.preemption().mightSleep();
        machine.step(site);
        if (used + block.bytes > capacity) {
            reclaimFor(block);
        }
        admit(block);
        reclaimIfShort();
        return block;
    }

    /** Allocates exactly {@code bytes}, as part of the caller's step. Returns null if there is no room. */
    public @Nullable Block tryAllocate(String name, int bytes) {
        if (used + bytes > capacity) {
            return null;
        }
        Block block = new Block(name, bytes);
        admit(block);
        return block;
    }

    private void admit(Block block) {
        account(block.bytes);
        if (kasan != null) {
            kasan.allocated(block);
        }
    }

    /** Starts the shrinkers if memory is short. Whoever uses {@link #tryAllocate} calls this when it can. */
    public void reclaimIfShort() {
        if (isShort() && machine.now() >= nextReclaimAt) {
            nextReclaimAt = machine.now() + Nanos.JIFFY;
            background.queue();
        }
    }

    /** Starts the shrinkers, as if memory were short. */
    public void reclaim() {
        background.queue();
    }

    /** Whether so much would fit if nothing else were allocated. */
    public boolean couldFit(int bytes) {
        return bytes >= 0 && bytes <= capacity;
    }

    /** Sleeps until there is room for {@code bytes}, and panics if there will be none. */
    public void awaitRoom(String name, int bytes) {
        if (used + bytes > capacity) {
            reclaimFor(new Block(name, bytes));
        }
    }

    public void free(Block block) {
        machine.step(site);
        release(block);
    }

    /** As {@link #free}, as part of the caller's step. */
    public void release(Block block) {
        if (block.freed) {
            misuse(block, Kasan.Misuse.FREE, 0);
            return;
        }
        block.freed = true;
        account(-block.bytes);
        lastFreeAt = changedAt;
        if (kasan != null) {
            kasan.freed(block);
        }
        if (block.watcher != null) {
            block.watcher.run();
        }
    }

    /** Says that the running code has just read the block. It makes no access and takes no time. */
    public void checkRead(Block block) {
        if (block.freed) {
            misuse(block, Kasan.Misuse.READ, 0);
        }
    }

    /** As {@link #checkRead}, for a store. */
    public void checkWrite(Block block) {
        if (block.freed) {
            misuse(block, Kasan.Misuse.WRITE, 0);
        }
    }

    /** Says that compiled code has just touched {@code address}, in a block that is freed. */
    public void reportTouch(Block block, int address, boolean writes) {
        misuse(block, writes ? Kasan.Misuse.WRITE : Kasan.Misuse.READ, address);
    }

    private void misuse(Block block, Kasan.Misuse misuse, int address) {
        if (kasan != null) {
            kasan.report(block, misuse, address);
        } else {
            misuseHandler.accept(misuse.word + " of a freed " + block.name + " by " + kernel.current());
        }
    }

    /** Whether memory is under pressure, without an access. */
    public boolean isShort() {
        return capacity - used < capacity >> LOW_SHIFT;
    }

    public long freeBytes() {
        return capacity - used;
    }

    public Footprint footprint() {
        account(0);
        return new Footprint(changedAt, used, peak, byteNanos);
    }

    private void account(long change) {
        long now = machine.now();
        byteNanos += (double) used * (double) (now - changedAt);
        changedAt = now;
        used += change;
        peak = Math.max(peak, used);
    }

    private void shrink() {
        shrunk.hit();
        List.copyOf(shrinkers).forEach(Runnable::run);
    }

    private void reclaimFor(Block block) {
        waited.hit();
        long startedAt = machine.now();
        while (used + block.bytes > capacity) {
            if (block.bytes > capacity || machine.now() - Math.max(startedAt, lastFreeAt) > HOPELESS_NANOS) {
                panic(block);
            }
            shrink();
            kernel.tasks().sleepJiffies(1);
        }
    }

    private void panic(Block block) {
        Console console = kernel.console();
        console.print(
                "%s invoked oom-killer: no room for a %s of %d bytes, with %d kB in use of mem=%dM",
                kernel.current().name(), block.name, block.bytes, used >> 10, capacity >> 20);
        console.dumpStack();
        console.print("Out of memory and no killable processes...");
        console.print("Kernel panic - not syncing: System is deadlocked on memory");
        console.alarm();
        machine.halt();
    }
}
