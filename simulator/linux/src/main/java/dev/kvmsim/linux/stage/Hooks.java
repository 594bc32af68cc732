package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelListener;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.linux.code.Entry;
import org.jspecify.annotations.Nullable;

/** Passes the kernel's hooks on to glue/hooks.c and glue/tasks.c. */
final class Hooks implements KernelListener {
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
    public void userEnter() {
        threads.call(userEnter);
    }

    @Override
    public void userExit() {
        threads.call(userExit);
    }

    @Override
    public void irqEnter() {
        threads.call(irqEnter, idleOrUser());
    }

    @Override
    public void irqExit() {
        threads.call(irqExit, idleOrUser());
    }

    private int idleOrUser() {
        Task task = kernel.current();
        return task.isIdle() || task.isInUserMode() ? 1 : 0;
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
