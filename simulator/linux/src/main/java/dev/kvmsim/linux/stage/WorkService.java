package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.memory.Import;
import dev.kvmsim.linux.memory.LinearMemory;
import dev.kvmsim.machine.Channel;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Site;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Runs the C's work items, by their addresses, on the kernel's workers. The glue sees to who may dispatch one. */
public final class WorkService {
    /** Each dispatch has a number from 1, by which a flush knows what to wait for. */
    private static final long NONE = Long.MAX_VALUE;

    private final class Item {
        private final int address;
        private final WaitQueue flushers = new WaitQueue(kernel);
        private final Channel order = new Channel(machine);
        private int flags;
        private int pendingMask;
        private int cpu;
        private long dispatches;
        private long due = NONE;
        private long running = NONE;

        /** The CPUs from which a worker is on its way. One that is held up must not hold up a later dispatch. */
        private final Set<Integer> awaited = new HashSet<>();

        Item(int address) {
            this.address = address;
        }

        /** A dispatch waits for the run before it, so the work never runs beside itself. */
        void findWorker() {
            if (due != NONE && running == NONE && awaited.add(cpu)) {
                int asked = cpu;
                kernel.workers().assign(() -> serve(asked), cpusFor(asked));
            }
        }

        /** It may have been withdrawn since, or dispatched again for another CPU. */
        private void serve(int asked) {
            bindWorker(asked);
            machine.step(change);
            awaited.remove(asked);
            if (due != NONE && running == NONE && cpu == asked) {
                running = due;
                due = NONE;
                order.receive();
                memory.publish(flags, memory.peek(flags) & ~pendingMask);
                threads.call(runs, address, asked == Cpus.ANY ? 0 : 1);
                order.publish();
                running = NONE;
                findWorker();
                flushers.wakeAll();
            }
            kernel.scheduler().setPinned(kernel.current(), false);
        }

        boolean hasFinished(long dispatch) {
            return Math.min(due, running) > dispatch;
        }
    }

    private final Kernel kernel;
    private final Machine machine;
    private final LinearMemory memory;
    private final Threads threads;
    private final Entry runs;
    private final Site change;
    private final Map<Integer, Item> items = new HashMap<>();

    WorkService(Kernel kernel, LinearMemory memory, Threads threads) {
        this.kernel = kernel;
        this.memory = memory;
        this.threads = threads;
        machine = kernel.machine();
        runs = threads.entry("sim_work_runs");
        change = machine.site("work.change");
    }

    private static CpuMask cpusFor(int cpu) {
        return cpu == Cpus.ANY ? CpuMask.ALL : CpuMask.only(cpu);
    }

    /** A CPU runs its own work for as long as it is online, which is longer than it takes ordinary tasks. */
    private void bindWorker(int cpu) {
        if (cpu != Cpus.ANY) {
            kernel.scheduler().setPinned(kernel.current(), true);
            kernel.scheduler().setAffinity(kernel.current(), cpusFor(cpu));
        }
    }

    @Import("sim_work_dispatch")
    public void dispatch(int address, int flags, int pendingMask, int cpu) {
        machine.step(change);
        Item item = items.computeIfAbsent(address, Item::new);
        item.flags = flags;
        item.pendingMask = pendingMask;
        item.cpu = cpu == Cpus.ANY ? cpu : Cpus.checked(kernel, cpu);
        item.due = ++item.dispatches;
        item.order.publish();
        item.findWorker();
    }

    /** Takes back a dispatch that has not started, and returns whether there was one. It stays pending. */
    @Import("sim_work_withdraw")
    public boolean withdraw(int address) {
        machine.step(change);
        Item item = items.get(address);
        if (item == null || item.due == NONE) {
            return false;
        }
        item.due = NONE;
        item.flushers.wakeAll();
        return true;
    }

    /** Waits for the latest dispatch to end, and returns whether it had yet to. */
    @Import("sim_work_flush")
    public boolean flush(int address) {
        machine.step(change);
        Item item = items.get(address);
        if (item == null) {
            return false;
        }
        long latest = item.dispatches;
        boolean waits = !item.hasFinished(latest);
        item.flushers.await(() -> item.hasFinished(latest));
        item.order.receive();
        return waits;
    }
}
