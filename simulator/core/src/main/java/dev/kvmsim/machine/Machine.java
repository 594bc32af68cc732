package dev.kvmsim.machine;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A computer that runs on one host thread. Each CPU has its own clock, and the one that is furthest behind takes the
 * next turn. A CPU that waits is parked and costs nothing: time jumps to the next event.
 */
@Api
public final class Machine {
    private static final int PLACE_SHIFT = 5;

    private final MachineProfile profile;
    private final Choices choices;
    private final Mutation mutation;
    private final Cpu[] cpus;
    private final Turns turns;
    private final Disturber disturber;
    private final InterruptController controller;
    private final Map<String, Site> sites = new LinkedHashMap<>();
    private final Map<String, Mark> marks = new LinkedHashMap<>();
    private final Countdowns passOver = new Countdowns();

    final Memory memory;
    final Waits waits;
    final Watchpoints watchpoints;
    final boolean picksStores;

    /** What every {@link Word} goes by, as it is its accesses that have names. */
    final Site anyWord = new Site("memory", true);

    final long accessNanos;
    final long atomicNanos;
    final long barrierNanos;

    Cpu current;

    /** A copy, which saves the kernel a load in nearly everything that it does. */
    int currentId;

    @Nullable
    Observer observer;

    @Nullable
    RacingPairs races;

    private Runnable interruptHandler = () -> {};

    /** When the running CPU must next look up from its work: the end of its turn, or an interrupt. */
    long limit;

    long now;
    private long steps;
    private long digest;

    public Machine(MachineProfile profile, int cpuCount, Choices choices, Mutation mutation) {
        this.profile = profile;
        this.choices = choices;
        this.mutation = mutation;
        accessNanos = profile.accessNanos();
        atomicNanos = profile.atomicNanos();
        barrierNanos = profile.barrierNanos();
        memory = new Memory(this, profile.memory(), choices);
        cpus = IntStream.range(0, cpuCount).mapToObj(Cpu::new).toArray(Cpu[]::new);
        turns = new Turns(this, choices, cpus);
        waits = new Waits(this, turns, cpus);
        watchpoints = new Watchpoints(this, turns);
        picksStores = choices.picksStores();
        disturber = new Disturber(this, choices, turns);
        controller = new InterruptController(this, turns, cpus);
        current = cpus[0];
    }

    // Parts.

    @Api
    public Cell cell(String name, long initial) {
        return cell(name, -1, initial);
    }

    /** A cell that belongs to the CPU, node or task numbered {@code index}. */
    @Api
    public Cell cell(String name, int index, long initial) {
        return new Cell(this, name, index, initial, false);
    }

    @Api
    public <T> Ref<T> ref(String name, int index, @Nullable T initial) {
        return new Ref<>(this, name, index, initial, true);
    }

    @Api
    public <T> Ref<T> ref(String name) {
        return ref(name, -1, null);
    }

    /** A pointer whose loads order no later ones but those of a {@link #field}, as an address dependency does. */
    public <T> Ref<T> pointer(String name, int index, @Nullable T initial) {
        return new Ref<>(this, name, index, initial, false);
    }

    /** A cell that is reached through a {@link #pointer}. */
    public Cell field(String name, int index, long initial) {
        return new Cell(this, name, index, initial, true);
    }

    public <T> Guarded<T> guarded(String name, int index, T contents) {
        return new Guarded<>(this, name, index, contents);
    }

    @Api
    public Barrier barrier(String name) {
        return new Barrier(this, site(name));
    }

    public Site site(String name) {
        return sites.computeIfAbsent(name, key -> new Site(key, !mutation.drops(key)));
    }

    /** Whether a cell or a barrier has that name, or compiled code has made an access at that line. */
    public boolean hasSite(String name) {
        return sites.containsKey(name);
    }

    /** A coverage mark for a rare branch. */
    public Mark mark(String name) {
        return marks.computeIfAbsent(name, key -> new Mark(this, key, false));
    }

    /** A mark for a moment at which races happen. Hitting it ends the wait of a few CPUs that {@link #delayUntilMoment}. */
    public Mark moment(String name) {
        return marks.computeIfAbsent(name, key -> new Mark(this, key, true));
    }

    /** Whether an algorithm is to make this mistake. */
    public boolean injects(InjectedBug bug) {
        return mutation.bug() == bug;
    }

    public MachineProfile profile() {
        return profile;
    }

    /** A number from 0 to {@code bound} - 1. */
    public long draw(long bound) {
        return choices.draw(bound);
    }

    @Api
    public int draw(int bound) {
        return (int) choices.draw(bound);
    }

    public boolean oneIn(int chances) {
        return choices.draw(chances) == 0;
    }

    // Running.

    /** Sets what a CPU calls, with interrupts off and on the interrupted stack, to take an interrupt. */
    public void onInterrupt(Runnable handler) {
        interruptHandler = handler;
    }

    /** Starts to collect them, which changes no choice. */
    public RacingPairs watchRaces() {
        RacingPairs watched = new RacingPairs();
        races = watched;
        return watched;
    }

    /** From one step to another, no load is stale and no store overtakes. All else is chosen as it would have been. */
    public void keepInOrder(long firstStep, long lastStep) {
        memory.keepInOrder(firstStep, lastStep);
    }

    /** A write barrier that is part of the access before it, and so no step of its own. */
    public void orderStores() {
        memory.barrier(current, Barrier.Kind.WRITE);
    }

    public Disturber disturber() {
        return disturber;
    }

    public void observe(Observer added) {
        observer = observer == null ? added : new Observers(observer, added);
    }

    /** Powers up a CPU, which starts to run {@code fiber} with interrupts off after {@code delayNanos}. */
    public void powerOn(int cpu, Fiber fiber, long delayNanos) {
        cpus[cpu].fiber = fiber;
        cpus[cpu].role = fiber.role;
        turns.rouse(cpus[cpu], now() + delayNanos);
    }

    /** Powers down the running CPU, whose interrupts are off. This returns when it is powered up again. */
    public void powerOff() {
        for (InterruptLine line : InterruptLine.values()) {
            current.setDue(line, Nanos.NEVER);
        }
        waits.park(Nanos.NEVER);
    }

    public Stop run() {
        return turns.run();
    }

    /** Stops the machine. Called on a CPU, this never returns. */
    public void halt() {
        turns.halt();
    }

    public void setDeadline(long time) {
        turns.setDeadline(time);
    }

    /** Stops the machine at {@code time} at the latest, whatever deadlines are set later. */
    public void capDeadline(long time) {
        turns.capDeadline(time);
    }

    /** Asks the machine to stop. Any host thread may call this. */
    public void abort() {
        turns.aborted = true;
    }

    /** Gives the running CPU to another stack. This returns when some CPU switches back. */
    public void switchTo(Fiber fiber) {
        current.fiber = fiber;
        int role = current.role;
        int trail = current.trail;
        current.goTo(fiber.role, 0);
        current.clock += profile.contextSwitchNanos();
        turns.leaveStack(current);
        current.goTo(role, trail);
    }

    @Api
    public int cpu() {
        return currentId;
    }

    /** The time since boot. Clocks differ by up to a turn, so this is the latest that any CPU has read. */
    @Api
    public long now() {
        if (current.clock > now) {
            now = current.clock;
        }
        return now;
    }

    /** The running CPU's own clock. Unlike {@link #now}, reading it changes nothing, so observers use it. */
    public long clock() {
        return current.clock;
    }

    /** One indivisible step of the kernel's own bookkeeping. As at an access, anything may happen just before it. */
    public void step(Site site) {
        step(site.hash, false, atomicNanos, null, false);
    }

    /** Lets whatever may happen before an access happen, and returns the CPU that then makes it. */
    Cpu step(int siteHash, boolean unmarked, long nanos, @Nullable Location location, boolean stores) {
        Cpu cpu = current;
        steps++;
        cpu.clock += nanos;
        cpu.trail = cpu.trail << PLACE_SHIFT ^ siteHash;
        int place = ((cpu.trail ^ cpu.role) << 1 | (unmarked ? 1 : 0)) & (Choices.PLACES - 1);
        if (passOver.count(place) || cpu.clock >= limit) {
            attend(cpu, place, siteHash, location, stores);
            return current;
        }
        return cpu;
    }

    /** The running CPU is about to store at the site with that hash. */
    void pickStore(Cpu cpu, int siteHash) {
        if (picksStores) {
            cpu.delaysStores = choices.delaysStoreAt(cpu.id(), siteHash);
        }
    }

    private void attend(Cpu cpu, int place, int siteHash, @Nullable Location location, boolean stores) {
        if (passOver.isDue(place)) {
            passOver.set(place, disturber.visit(cpu, place, siteHash, location, stores));
        }
        if (cpu.clock >= cpu.freezeAt) {
            disturber.freezeAsPlanned(cpu);
        }
        turns.endIfOver(cpu);
        takeInterrupts();
    }

    // Waiting.

    /** Keeps the CPU busy until {@code nanos} have passed. Interrupts and preemption still happen. */
    @Api
    public void delay(long nanos) {
        long until = disturber.endOfWait(current, nanos);
        do {
            waits.park(until);
        } while (now() < until);
    }

    /**
     * As {@link #delay}, but may end early just as another CPU reaches a {@link #moment}, and returns whether it did.
     * It orders nothing.
     */
    public boolean delayUntilMoment(long nanos) {
        return waits.delayUntilMoment(disturber.endOfWait(current, nanos));
    }

    /** Makes the rounds of {@code work} until it is done. It is quicker on the host than the same loop written out. */
    public void repeat(PeriodicWork work) {
        turns.stacks.repeat(work);
    }

    /** Turns interrupts on, waits for one and takes it, with no gap in which to miss it. They are off afterwards. */
    public void waitForInterrupt() {
        current.irqsOff = false;
        waits.park(Nanos.NEVER);
        current.irqsOff = true;
    }

    /** As {@link #waitForInterrupt}, but it is left to be taken when interrupts are next on. */
    public void waitUntilInterruptIsPending() {
        waits.awaitPendingInterrupt();
    }

    // Interrupts.

    public boolean irqsOff() {
        return current.irqsOff;
    }

    /** Turns interrupts off, and returns whether they already were, for {@link #restoreIrqs}. */
    @Api
    public boolean saveIrqs() {
        boolean wereOff = current.irqsOff;
        current.irqsOff = true;
        return wereOff;
    }

    @Api
    public void restoreIrqs(boolean wereOff) {
        if (!wereOff) {
            enableIrqs();
        }
    }

    public void disableIrqs() {
        current.irqsOff = true;
    }

    public void enableIrqs() {
        current.irqsOff = false;
        takeInterrupts();
    }

    void takeInterrupts() {
        while (!current.irqsOff && current.clock >= current.interruptAt) {
            current.irqsOff = true;
            current.clock += profile.interruptNanos();
            int role = current.role;
            int trail = current.trail;
            current.goTo(0, 0);
            interruptHandler.run();
            current.goTo(role, trail);
            current.irqsOff = false;
        }
        turns.resetLimit();
    }

    public InterruptController controller() {
        return controller;
    }

    // Results.

    /** Mixes an event into the run's digest. */
    public void record(long event) {
        digest = Long.rotateLeft((digest ^ event) * 0x9E3779B97F4A7C15L, 23);
    }

    public long digest() {
        return digest;
    }

    /** The accesses, barriers and kernel steps so far. Another host thread may read this to see progress. */
    public long steps() {
        return steps;
    }

    public long switches() {
        return turns.switches;
    }

    /** The latest time that any CPU has read. Another host thread may read this to see progress. */
    public long elapsed() {
        return now;
    }

    public List<Mark> marks() {
        return List.copyOf(marks.values());
    }

    /** The names of the barriers, and of the cells with ordered accesses, that this run has executed. */
    public List<String> orderings() {
        return sites.values().stream()
                .filter(Site::wasAskedToOrder)
                .map(Site::name)
                .toList();
    }
}
