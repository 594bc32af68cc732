package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Crash;
import dev.kvmsim.kernel.EnvironmentParams;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.memory.MemoryParams;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.linux.code.Image;
import dev.kvmsim.linux.code.Program;
import dev.kvmsim.linux.memory.DeadFrames;
import dev.kvmsim.linux.memory.LinearMemory;
import dev.kvmsim.linux.memory.Places;
import dev.kvmsim.locks.CheckerParams;
import dev.kvmsim.rcu.Sequence;
import java.util.List;
import java.util.stream.Stream;

/** One image on one kernel: its memory, the services that it calls, and the hooks that call it. */
public final class Stage {
    /** The classes of the objects that {@link Registers#services} holds. */
    public static final List<Class<?>> SERVICES = List.of(
            CpuService.class,
            MemoryService.class,
            ConsoleService.class,
            TaskService.class,
            SchedulerService.class,
            InterruptService.class,
            TimerService.class,
            WorkService.class,
            CallbackService.class,
            DriverService.class,
            FindingService.class,
            RaceService.class);

    private final Kernel kernel;
    private final Image image;
    private final Places places;
    private final LinearMemory memory;
    private final Threads threads;
    private final MemoryService allocations;
    private final CallbackService callbacks;
    private final DriverService driver;
    private final Boot boot;

    /** Build it before the kernel boots. */
    public Stage(Kernel kernel, Program program, Places places) {
        this.kernel = kernel;
        this.places = places;
        image = program.image();
        memory = new LinearMemory(kernel, image.statics(), places, image.symbols());
        Object[] services = new Object[SERVICES.size()];
        threads = new Threads(kernel, program, memory, services);
        FindingService findings = new FindingService(kernel, image, places);
        allocations = new MemoryService(kernel, memory, threads, findings);
        callbacks = new CallbackService(memory.heap());
        driver = new DriverService(kernel);
        RaceService races = new RaceService(kernel, memory, places);
        if (kernel.settings().get(CheckerParams.KCSAN)) {
            memory.add(races);
        }
        if (kernel.settings().get(MemoryParams.KASAN)) {
            memory.add(new DeadFrames(kernel, memory));
        }
        SchedulerService scheduler = new SchedulerService(kernel, memory, threads);
        Stream.of(
                        new CpuService(kernel),
                        allocations,
                        new ConsoleService(kernel, program, findings, memory, threads),
                        new TaskService(kernel, memory, threads),
                        scheduler,
                        new InterruptService(kernel, threads),
                        new TimerService(kernel, memory, threads),
                        new WorkService(kernel, memory, threads),
                        callbacks,
                        driver,
                        findings,
                        races)
                .forEach(service -> services[SERVICES.indexOf(service.getClass())] = service);
        kernel.console().setSymbolizer(new CallTraces(program));
        kernel.listen(scheduler);
        kernel.listen(new Hooks(kernel, threads));
        boot = new Boot(kernel, image.statics(), memory, threads);
        HotplugSteps.install(kernel, threads, boot);
        threads.begin();
        applyEnvironment(kernel.settings(), scheduler);
    }

    private void applyEnvironment(Settings settings, SchedulerService scheduler) {
        boot.afterwards(() -> {
            allocations.failAllocations(settings.get(EnvironmentParams.FAILED_ALLOCATIONS));
            scheduler.wakeSpuriously(settings.get(EnvironmentParams.SPURIOUS_WAKEUPS));
        });
        if (settings.isGiven(EnvironmentParams.SEQUENCE_WRAP)) {
            int first = (int) (-settings.get(EnvironmentParams.SEQUENCE_WRAP) * Sequence.STEP);
            image.addressOf("rcu_state", ".gp_seq").ifPresent(address -> memory.putInt(address, first));
        }
    }

    public static Crash outOfMemory(String what) {
        return Crash.oops("Out of memory: no room for " + what);
    }

    public Kernel kernel() {
        return kernel;
    }

    public Image image() {
        return image;
    }

    public Places places() {
        return places;
    }

    public LinearMemory memory() {
        return memory;
    }

    public Threads threads() {
        return threads;
    }

    public CallbackService callbacks() {
        return callbacks;
    }

    public DriverService driver() {
        return driver;
    }

    public Boot boot() {
        return boot;
    }

    /** Runs the C's shrinkers, on a task that may sleep. */
    public void shrink() {
        allocations.shrink();
    }
}
