package dev.kvmsim.linux.stage;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.kernel.Completion;
import dev.kvmsim.kernel.HotplugListener;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.PerCpuThreads;
import dev.kvmsim.kernel.Task;
import org.jspecify.annotations.Nullable;

/** Passes each step of hotplug on to glue/hotplug.c, on the CPU and in the context in which Linux makes it. */
final class HotplugSteps implements HotplugListener {
    private record Request(String step, Completion done) {}

    private final Kernel kernel;
    private final Threads threads;
    private final Boot boot;
    private final @Nullable Request[] requests;
    private final PerCpuThreads hotplugThreads;

    /** The boot CPU's first steps are the boot, in which RCU makes them itself. */
    private boolean booted;

    private HotplugSteps(Kernel kernel, Threads threads, Boot boot) {
        this.kernel = kernel;
        this.threads = threads;
        this.boot = boot;
        requests = new Request[kernel.possibleCpus()];
        hotplugThreads = new PerCpuThreads(
                kernel, "cpuhp", Task.FAIR, () -> requests[kernel.machine().cpu()] != null, this::serve);
    }

    /** It listens after its threads do, so that they run before its first step on a CPU and until after its last. */
    static void install(Kernel kernel, Threads threads, Boot boot) {
        kernel.hotplug().listen(new HotplugSteps(kernel, threads, boot));
    }

    private void step(String name, int cpu) {
        if (booted) {
            threads.call(threads.entry(name), cpu);
        }
    }

    private void stepOnItsThread(String name, int cpu) {
        Completion done = new Completion(kernel, "cpuhp.done");
        requests[cpu] = new Request(name, done);
        hotplugThreads.wake(cpu);
        done.await();
    }

    private void serve() {
        int cpu = kernel.machine().cpu();
        Request request = requireNonNull(requests[cpu]);
        requests[cpu] = null;
        step(request.step, cpu);
        request.done.complete();
    }

    @Override
    public void preparing(int cpu) {
        step("sim_cpu_preparing", cpu);
    }

    @Override
    public void starting(int cpu) {
        step("sim_cpu_starting", cpu);
    }

    @Override
    public void onlineChanged(int cpu, boolean online) {
        threads.callAside(threads.entry("sim_online_changed"), cpu, online ? 1 : 0, 0);
    }

    @Override
    public void booting() {
        boot.beforeTasks();
    }

    @Override
    public void online(int cpu) {
        if (booted) {
            stepOnItsThread("sim_cpu_online", cpu);
        } else {
            boot.beforeOtherCpus();
            booted = true;
        }
    }

    @Override
    public void goingDown(int cpu) {
        stepOnItsThread("sim_cpu_going_down", cpu);
    }

    @Override
    public void dying(int cpu) {
        step("sim_cpu_dying", cpu);
    }

    @Override
    public void leaving(int cpu) {
        step("sim_cpu_leaving", cpu);
    }

    @Override
    public void dead(int cpu) {
        step("sim_cpu_dead", cpu);
    }
}
