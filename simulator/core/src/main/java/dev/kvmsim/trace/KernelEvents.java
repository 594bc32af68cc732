package dev.kvmsim.trace;

import dev.kvmsim.kernel.HotplugListener;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelListener;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.trace.Event.Change;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Turns the kernel's hooks into events. */
final class KernelEvents implements KernelListener, HotplugListener {
    private final Kernel kernel;
    private final Actors actors;
    private final Consumer<Event.What> sink;

    /** By CPU: who last entered the scheduler. */
    private final Actor[] leaving;

    private KernelEvents(Kernel kernel, Actors actors, Consumer<Event.What> sink) {
        this.kernel = kernel;
        this.actors = actors;
        this.sink = sink;
        leaving = IntStream.range(0, kernel.possibleCpus()).mapToObj(actors::on).toArray(Actor[]::new);
    }

    /** Listens both first and last, so that what RCU does on the way in and out counts as part of an interrupt. */
    static void follow(Kernel kernel, Actors actors, Consumer<Event.What> sink) {
        kernel.listenFirst(new KernelListener() {
            @Override
            public void irqEnter() {
                actors.enterInterrupt();
                sink.accept(Change.INTERRUPT_ENTERED);
            }

            @Override
            public void contextSwitch(Task task, boolean preempted) {
                sink.accept(Change.SCHEDULER_ENTERED);
            }
        });
        KernelEvents events = new KernelEvents(kernel, actors, sink);
        kernel.listen(events);
        kernel.hotplug().listen(events);
    }

    @Override
    public void irqExit() {
        sink.accept(Change.INTERRUPT_LEFT);
        actors.leave();
    }

    @Override
    public void contextSwitch(Task task, boolean preempted) {
        int cpu = kernel.machine().cpu();
        leaving[cpu] = actors.on(cpu);
    }

    @Override
    public void switched(Task previous, Task next) {
        sink.accept(new Event.Switched(leaving[kernel.machine().cpu()], previous.isOnRunQueue()));
        if (previous.isDead()) {
            actors.forget(previous);
        }
    }

    @Override
    public void woken(Task task) {
        sink.accept(new Event.Woke(task.toString()));
    }

    @Override
    public void idleEnter() {
        sink.accept(Change.IDLE_ENTERED);
    }

    @Override
    public void idleExit() {
        sink.accept(Change.IDLE_LEFT);
    }

    @Override
    public void starting(int cpu) {
        sink.accept(Change.ONLINE);
    }

    @Override
    public void leaving(int cpu) {
        sink.accept(Change.OFFLINE);
    }
}
