package dev.kvmsim.machine;

import org.jspecify.annotations.Nullable;

/**
 * Decides which store each load sees. Accesses run in program order; reordering shows as loads that return
 * overwritten values, and as stores that slip before others in a cell's history. A load may miss any recent store that
 * is not in its CPU's {@link View}, and barriers move stores between views. Every restriction of that choice is safe,
 * as the latest store may always be read. docs/memory-model.md argues why no choice breaks LKMM.
 *
 * <p>Under total store order each store carries all earlier ones and each load is an acquire. The loads then lag behind
 * the CPU's own stores, which gives the same outcomes as holding the stores in a buffer.
 */
final class Memory {
    /** How many overwritten values a cell keeps. */
    private static final int HISTORY = 3;

    private final Machine machine;
    private final Choices choices;
    private final boolean sequential;
    private final boolean totalOrder;

    /** The stores that a full barrier has pushed to every CPU. Loads made before it may still have missed them. */
    private final View global = new View();

    /** The number of the latest store. */
    private long stamp = View.WINDOW;

    /** Whether the load in progress misses all that it may. */
    private boolean stalest;

    private long inOrderFrom = Long.MAX_VALUE;
    private long inOrderTo;

    Memory(Machine machine, MemoryModel model, Choices choices) {
        this.machine = machine;
        this.choices = choices;
        sequential = model == MemoryModel.SC;
        totalOrder = model == MemoryModel.TSO;
    }

    /** A {@code dependent} load took its address from an earlier one, and so misses nothing that those told of. */
    Store load(Cpu cpu, Location location, Access access, boolean dependent) {
        Store store = sequential || location.isIn(cpu.visible) ? location : chooseStore(cpu, location, dependent);
        boolean acquires = access.acquires && location.site.orders();
        if (acquires || totalOrder) {
            acquire(cpu);
        }
        Observer observer = machine.observer;
        if (observer != null) {
            Access effective = access.acquires && !acquires ? Access.READ_ONCE : access;
            observer.access(cpu, location, effective, location.show(store), store != location);
        }
        return store;
    }

    Store loadStalest(Cpu cpu, Location location, Access access, boolean dependent) {
        stalest = true;
        Store store = load(cpu, location, access, dependent);
        stalest = false;
        return store;
    }

    private Store chooseStore(Cpu cpu, Location location, boolean dependent) {
        Store chosen = location;
        for (Store store = location; store.older != null && canMiss(cpu, store, dependent); store = store.older) {
            if (!store.older.overtook || store.older.writer == cpu.id()) {
                chosen = store.older;
            }
        }
        if (chosen != location && keepsOrder()) {
            chosen = location;
        }
        observe(cpu, chosen);
        return chosen;
    }

    /** Takes back the reorderings of some steps. They are still drawn, so the choices after them stay the same. */
    void keepInOrder(long firstStep, long lastStep) {
        inOrderFrom = firstStep;
        inOrderTo = lastStep;
    }

    private boolean keepsOrder() {
        return machine.steps() >= inOrderFrom && machine.steps() <= inOrderTo;
    }

    private boolean canMiss(Cpu cpu, Store store, boolean dependent) {
        return (store.seenBy & 1L << cpu.id()) == 0
                && !cpu.visible.contains(store.stamp)
                && !(dependent && cpu.read.contains(store.stamp))
                && isFresh(cpu, store);
    }

    private boolean isFresh(Cpu cpu, Store store) {
        return Math.max(0, cpu.clock - store.time)
                < (stalest ? machine.profile().maxStaleNanos() : choices.staleNanos());
    }

    private static void observe(Cpu cpu, Store store) {
        store.seenBy |= 1L << cpu.id();
        // A CPU's own store is forwarded to it, and tells it nothing of the others.
        if (store.writer != cpu.id() || store.partial) {
            cpu.read.join(store.stamp, store.carried);
        }
    }

    void store(Cpu cpu, Location location, long value, @Nullable Object object, Access access) {
        boolean releases = access.releases && location.site.orders();
        Store store = sequential ? location : append(cpu, location, releases, false);
        finish(cpu, location, store, value, object, access.releases && !releases ? Access.WRITE_ONCE : access);
    }

    /**
     * A store to part of a word, whose {@code value} has the latest contents of the rest. It orders no more than a whole
     * store, but it stands for the store before it too: whoever reads the one has read the other.
     */
    void storePart(Cpu cpu, Location location, long value, Access access) {
        if (!sequential) {
            long earlierStamp = location.stamp;
            long earlierCarried = location.carried;
            append(cpu, location, access.releases, true);
            location.carried |= View.shift(earlierCarried, stamp - earlierStamp);
            location.partial = true;
            cpu.written.join(earlierStamp, earlierCarried);
        }
        finish(cpu, location, location, value, null, access);
    }

    /** A release that no later load can miss. */
    void storeAtOnce(Cpu cpu, Location location, long value) {
        if (!sequential) {
            replaceHistory(cpu, location, true);
        }
        finish(cpu, location, location, value, null, Access.WRITE_RELEASE);
    }

    /** The store of a read-modify-write, which always reads the latest value. */
    void update(Cpu cpu, Location location, long value, @Nullable Object object, Access asked) {
        Access access = asked == Access.RMW_RELAXED || location.site.orders() ? asked : Access.RMW_RELAXED;
        if (!sequential) {
            observe(cpu, location);
            long readStamp = location.stamp;
            long readCarried = location.carried;
            boolean full = access == Access.RMW_FULL || totalOrder;
            if (full) {
                fullBarrier(cpu);
            }
            append(cpu, location, access.releases, true);
            // A chain of read-modify-writes passes on what the store at its head released.
            location.carried |= View.shift(readCarried, stamp - readStamp);
            if (full) {
                fullBarrier(cpu);
            } else if (access.acquires || isFollowed(location)) {
                acquire(cpu);
            }
        }
        finish(cpu, location, location, value, object, access);
    }

    void failUpdate(Cpu cpu, Location location) {
        if (!sequential) {
            observe(cpu, location);
            if (totalOrder) {
                fullBarrier(cpu);
            } else if (isFollowed(location)) {
                acquire(cpu);
            }
        }
        Observer observer = machine.observer;
        if (observer != null) {
            observer.access(cpu, location, Access.READ_ONCE, location.show(location), false);
        }
    }

    /** Whether later loads may go through what was read here, and so have an address dependency on it. */
    private static boolean isFollowed(Location location) {
        return location instanceof Ref<?> ref && ref.ordersAllLoads && location.site.orders();
    }

    /** Makes room for a new store in the cell's history, and fills in all but its value. */
    private Store append(Cpu cpu, Location location, boolean releases, boolean atomic) {
        if (!cpu.delaysStores) {
            return replaceHistory(cpu, location, releases);
        }
        stamp++;
        Store store = location;
        if (!atomic && !totalOrder) {
            for (int depth = 1; depth < HISTORY && store.older != null && canOvertake(cpu, store); depth++) {
                store = store.older;
            }
        }
        if (store != location && keepsOrder()) {
            store = location;
        }
        pushDown(location, store);
        store.overtook = store != location;
        if (store.overtook) {
            acquire(cpu); // It took effect before any later load can learn of the stores that it passed.
        }
        describe(store, cpu, releases);
        store.carried |= 1;
        store.atomic = atomic;
        store.prompt = false;
        cpu.written.join(stamp, 1);
        return store;
    }

    /** As {@link #append}, for a store that nothing can miss or overtake. */
    private Store replaceHistory(Cpu cpu, Location location, boolean releases) {
        describe(location, cpu, releases);
        location.prompt = true;
        location.overtook = false;
        location.older = null;
        return location;
    }

    private void describe(Store store, Cpu cpu, boolean releases) {
        store.stamp = stamp;
        store.carried = totalOrder ? -1 : releases ? known(cpu) : global.bitsAt(stamp) | cpu.fenced.bitsAt(stamp);
        store.time = cpu.clock;
        store.seenBy = 1L << cpu.id();
        store.writer = cpu.id();
        store.partial = false;
    }

    /** A store follows all that its CPU's earlier loads have told of, whether or not it depends on them. */
    private boolean canOvertake(Cpu cpu, Store store) {
        long age = stamp - store.stamp;
        return age < View.WINDOW && !store.atomic && (known(cpu) >>> age & 1) == 0 && isFresh(cpu, store);
    }

    /** Copies {@code store} to just below itself, reusing the oldest entry once the history is full. */
    private static void pushDown(Location location, Store store) {
        Store keeper = location;
        for (int depth = 1; depth < HISTORY && keeper.older != null; depth++) {
            keeper = keeper.older;
        }
        Store entry = keeper.older == null ? new Store() : keeper.older;
        keeper.older = null;
        entry.copy(store);
        entry.older = store.older;
        store.older = entry;
    }

    private void finish(Cpu cpu, Location location, Store store, long value, @Nullable Object object, Access access) {
        store.value = value;
        store.object = object;
        machine.record(location.siteHash + value);
        if (location.spinners != 0) {
            machine.waits.rouseSpinners(location);
        }
        Observer observer = machine.observer;
        if (observer != null) {
            observer.access(cpu, location, access, location.show(store), store != location);
        }
    }

    /** Whether a later load of {@code cpu} could yet miss something that came with {@code store}. */
    boolean isUnordered(Cpu cpu, Store store) {
        // A prompt store has no number, so the view cannot show that the loads before this one have been ordered.
        return !sequential
                && (!store.isIn(cpu.visible)
                        || (store.prompt && !cpu.visible.containsAll(cpu.read.stamp, cpu.read.bits)));
    }

    /** Every recent store that has reached this CPU, as bits at the latest stamp. */
    private long known(Cpu cpu) {
        return global.bitsAt(stamp) | cpu.read.bitsAt(stamp) | cpu.written.bitsAt(stamp);
    }

    void barrier(Cpu cpu, Barrier.Kind kind) {
        switch (kind) {
            case FULL -> fullBarrier(cpu);
            case READ -> acquire(cpu);
            case WRITE -> cpu.fenced.set(stamp, known(cpu));
        }
    }

    private static void acquire(Cpu cpu) {
        cpu.visible.join(cpu.read.stamp, cpu.read.bits);
    }

    private void fullBarrier(Cpu cpu) {
        long bits = totalOrder ? -1 : known(cpu);
        global.set(stamp, bits);
        cpu.visible.set(stamp, bits);
    }

    void publish(Cpu cpu, View channel) {
        channel.join(stamp, totalOrder ? -1 : known(cpu));
    }

    void receive(Cpu cpu, View channel) {
        cpu.read.join(channel.stamp, channel.bits);
        acquire(cpu);
        barrier(cpu, Barrier.Kind.WRITE); // As after taking a lock, later stores follow what was handed over.
    }
}
