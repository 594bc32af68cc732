package dev.kvmsim.rcu.tree;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Ordering;
import dev.kvmsim.rcu.RcuParams;
import dev.kvmsim.rcu.Sequence;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;

/** CPU stall warnings, and the dump of the tree. What they print is read without accesses, as a debugger would. */
final class Stalls {
    /** A stalled CPU gets this long to report itself, with its own stack, before another does it. */
    private static final long HEAD_START_NANOS = 2 * Nanos.JIFFY;

    private static final long STARVED_NANOS = 2 * Nanos.SECOND;

    private final TreeState tree;
    private final Dynticks dynticks;
    private final Machine machine;
    private final Console console;
    private final long timeoutNanos;
    private final boolean suppressed;

    /** When the next warning is due. Whoever moves it on prints that warning. */
    private final Cell dueAt;

    Stalls(TreeState tree, Dynticks dynticks) {
        this.tree = tree;
        this.dynticks = dynticks;
        machine = tree.machine;
        console = tree.kernel.console();
        timeoutNanos = RcuParams.stallTimeoutNanos(tree.settings);
        suppressed = tree.settings.get(RcuParams.STALL_SUPPRESS);
        dueAt = machine.cell("stall.dueAt", Nanos.NEVER);
    }

    long timeoutNanos() {
        return timeoutNanos;
    }

    void arm() {
        dueAt.writeOnce(machine.now() + timeoutNanos);
    }

    void disarm() {
        dueAt.writeOnce(Nanos.NEVER);
    }

    /** On every tick. */
    void check(CpuData data) {
        long due = dueAt.readOnce();
        if (machine.now() < due || suppressed) {
            return;
        }
        boolean self = (data.leaf.waitingFor.readOnce() & data.bit) != 0;
        if ((self || machine.now() >= due + HEAD_START_NANOS)
                && dueAt.compareExchange(due, machine.now() + 3 * timeoutNanos, Ordering.FULL) == due) {
            if (self) {
                reportSelf(data);
            } else {
                reportOthers();
            }
            reportStarvation();
            console.alarm();
        }
    }

    private void reportSelf(CpuData data) {
        console.print("rcu: INFO: %s self-detected stall on CPU", tree.name);
        describe(data);
        console.print("rcu: \t(t=%d jiffies g=%d q=%d ncpus=%d)", age(), tree.sequence.peek(), queued(), online());
        console.dumpStack();
    }

    private void reportOthers() {
        console.print("rcu: INFO: %s detected stalls on CPUs/tasks:", tree.name);
        List<CpuData> cpus = holdouts(leaf -> leaf.waitingFor);
        cpus.forEach(this::describe);
        List<Reader> readers = new ArrayList<>();
        for (Node leaf : tree.leaves) {
            List<Reader> blocked = leaf.blocked.peekFrom(leaf.blocked.normal);
            if (!blocked.isEmpty()) {
                console.print(
                        "rcu: \tTasks blocked on level-%d rcu_node (CPUs %d-%d):%s",
                        leaf.level, leaf.firstCpu, leaf.lastCpu, pids(blocked));
            }
            readers.addAll(blocked);
        }
        console.print(
                "rcu: \t(detected by %d, t=%d jiffies, g=%d, q=%d ncpus=%d)",
                machine.cpu(), age(), tree.sequence.peek(), queued(), online());
        cpus.forEach(data -> console.showCpu(data.cpu));
        readers.forEach(reader -> console.showTask(reader.task));
        if (cpus.isEmpty() && readers.isEmpty()) {
            console.print(
                    "rcu: All QSes seen, last %s kthread activity %d, root ->qsmask 0x%x",
                    tree.name, inactiveJiffies(), tree.root.waitingFor.peek());
        }
    }

    private void describe(CpuData data) {
        long behind = Sequence.count(tree.sequence.peek() - data.sequence.peek());
        console.print(
                "rcu: \t%d-%s: (%s) idle=%04x",
                data.cpu,
                flags(data),
                behind > 0 ? behind + " GPs behind" : data.ticksThisGracePeriod + " ticks this GP",
                dynticks.peek(data.cpu) & 0xffff);
    }

    /** Linux's letters for a CPU that is offline to the kernel, to this grace period, and to the next. */
    private String flags(CpuData data) {
        return (tree.kernel.hotplug().isOnline(data.cpu) ? "." : "O")
                + ((data.leaf.online.peek() & data.bit) != 0 ? "." : "o")
                + ((data.leaf.onlineNext.peek() & data.bit) != 0 ? "." : "N")
                + ".";
    }

    private void reportStarvation() {
        ThreadStatus thread = tree.thread;
        Task task = requireNonNull(thread.task);
        if (machine.now() - thread.activeAt > STARVED_NANOS) {
            console.print(
                    "rcu: %s kthread starved for %d jiffies! g%d f0x%x %s ->state=0x%x ->cpu=%d",
                    tree.name,
                    inactiveJiffies(),
                    tree.sequence.peek(),
                    tree.commands.peek(),
                    thread.state.label(),
                    task.isOnRunQueue() ? 0 : 0x402,
                    task.cpu());
            console.print("rcu: RCU grace-period kthread stack dump:");
            console.showTask(task);
        }
    }

    void reportExpedited(long startedAt) {
        if (suppressed) {
            return;
        }
        List<CpuData> cpus = holdouts(leaf -> leaf.expeditedWaitingFor);
        List<Reader> readers = tree.leaves.stream()
                .flatMap(leaf -> leaf.blocked.peekFrom(leaf.blocked.expedited).stream())
                .toList();
        console.print(
                "rcu: INFO: %s detected expedited stalls on CPUs/tasks: {%s%s } %d jiffies s: %d root: 0x%x/%s",
                tree.name,
                pids(readers),
                cpus.stream().map(data -> " " + data.cpu + "-" + flags(data)).collect(Collectors.joining()),
                (machine.now() - startedAt) / Nanos.JIFFY,
                tree.expeditedSequence.peek(),
                tree.root.expeditedWaitingFor.peek(),
                tree.root.blocked.expedited.peek() == null ? "." : "T");
        cpus.forEach(data -> console.showCpu(data.cpu));
        readers.forEach(reader -> console.showTask(reader.task));
        console.alarm();
    }

    void dump() {
        console.print(
                "rcu: %s: wait state: %s delta ->gp_start %d ->gp_activity %d ->gp_seq %d ->gp_seq_needed %d ->gp_flags 0x%x ->expedited_sequence %d",
                tree.name,
                tree.thread.state.label(),
                age(),
                inactiveJiffies(),
                tree.sequence.peek(),
                tree.root.needed.peek(),
                tree.commands.peek(),
                tree.expeditedSequence.peek());
        for (Node node : tree.nodes) {
            console.print(
                    "rcu: \t%s ->gp_seq %d ->gp_seq_needed %d ->qsmask 0x%x ->qsmaskinit 0x%x ->qsmaskinitnext 0x%x ->expmask 0x%x%s",
                    node,
                    node.sequence.peek(),
                    node.needed.peek(),
                    node.waitingFor.peek(),
                    node.online.peek(),
                    node.onlineNext.peek(),
                    node.expeditedWaitingFor.peek(),
                    pids(node.blocked.peekFrom(node.blocked.normal)));
        }
        for (CpuData data : tree.cpus) {
            if (data.callbacks.peekLength() != 0) {
                console.print(
                        "rcu: \tcpu %d-%s %s%s",
                        data.cpu, flags(data), data.callbacks, data.offloaded.peek() != 0 ? " offloaded" : "");
            }
        }
    }

    private List<CpuData> holdouts(Function<Node, Cell> mask) {
        return tree.cpus.stream()
                .filter(data -> (mask.apply(data.leaf).peek() & data.bit) != 0)
                .toList();
    }

    private static String pids(List<Reader> readers) {
        return readers.stream().map(reader -> " P" + reader.task.pid()).collect(Collectors.joining());
    }

    private long age() {
        return (machine.now() - tree.startedAt.peek()) / Nanos.JIFFY;
    }

    private long inactiveJiffies() {
        return (machine.now() - tree.thread.activeAt) / Nanos.JIFFY;
    }

    private long queued() {
        return tree.cpus.stream().mapToLong(data -> data.callbacks.peekLength()).sum();
    }

    private int online() {
        return tree.kernel.hotplug().onlineCount();
    }
}
