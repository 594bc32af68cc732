package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelListener;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.linux.code.Entry;
import org.jspecify.annotations.Nullable;

/** Passes the kernel's hooks on to glue/hooks.c and glue/tasks.c. */
final class Hooks implements KernelListener {
    // As glue/hooks.c has them.
    private static final int FROM_KERNEL = 0;
    private static final int FROM_IDLE = 1;
    private static final int FROM_USER = 2;

    /** How many interrupts each CPU is in, counting one whose softirqs it is running. */
    private final int[] depths;

    private final Kernel kernel;
    private final Threads threads;
    private final Entry contextSwitch;
    private final Entry tick;
    private final Entry needsTick;
    private final Entry idleEnter;
    private final Entry idleExit;
    private final Entry userEnter;
    private final Entry userExit;
    private final Entry irqEnter;
    private final Entry irqExit;
    private final Entry betweenSoftirqs;
    private final Entry exitBegins;
    private final Entry exitEnds;
    private final @Nullable Entry reschedulePoint;

    Hooks(Kernel kernel, Threads threads) {
        this.kernel = kernel;
        this.threads = threads;
        depths = new int[KernelParams.possibleCpus(kernel.settings())];
        contextSwitch = threads.entry("sim_context_switch");
        tick = threads.entry("sim_tick");
        needsTick = threads.entry("sim_needs_tick");
        idleEnter = threads.entry("sim_idle_enter");
        idleExit = threads.entry("sim_idle_exit");
        userEnter = threads.entry("sim_user_enter");
        userExit = threads.entry("sim_user_exit");
        irqEnter = threads.entry("sim_irq_enter");
        irqExit = threads.entry("sim_irq_exit");
        betweenSoftirqs = threads.entry("sim_between_softirqs");
        exitBegins = threads.entry("sim_exit_begins");
        exitEnds = threads.entry("sim_exit_ends");
        reschedulePoint = threads.find("sim_resched_point");
    }

    @Override
    public void contextSwitch(Task task, boolean preempted) {
        threads.call(contextSwitch, preempted ? 1 : 0);
    }

    @Override
    public void tick(boolean user) {
        threads.call(tick, user ? 1 : 0);
    }

    @Override
    public boolean needsTick() {
        return threads.call(needsTick) != 0;
    }

    @Override
    public void idleEnter() {
        threads.call(idleEnter);
    }

    @Override
    public void idleExit() {
        threads.call(idleExit);
    }

    @Override
    public boolean followsEachIdleTurn() {
        return true;
    }

    @Override
    public void userEnter() {
        threads.call(userEnter);
    }

    @Override
    public void userExit() {
        threads.call(userExit);
    }

    @Override
    public void irqEnter() {
        threads.call(irqEnter, origin(depths[kernel.machine().cpu()]++));
    }

    @Override
    public void irqExit() {
        threads.call(irqExit, origin(--depths[kernel.machine().cpu()]));
    }

    private int origin(int outerInterrupts) {
        Task task = kernel.current();
        return task.isIdle() ? FROM_IDLE : task.isInUserMode() && outerInterrupts == 0 ? FROM_USER : FROM_KERNEL;
    }

    @Override
    public void betweenSoftirqs() {
        threads.call(betweenSoftirqs);
    }

    @Override
    public void reschedulePoint() {
        if (reschedulePoint != null) {
            threads.call(reschedulePoint);
        }
    }

    @Override
    public void exitBegins(Task task) {
        threads.call(exitBegins);
    }

    @Override
    public void exitEnds(Task task) {
        threads.call(exitEnds);
    }
}
