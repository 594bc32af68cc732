package dev.kvmsim.trace;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Cpu;
import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.machine.Location;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Observer;
import dev.kvmsim.machine.Site;
import dev.kvmsim.machine.Word;
import dev.kvmsim.torture.OracleListener;
import dev.kvmsim.trace.Event.Change;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Records the window before an incident that an earlier run of the same guest has found. It starts to observe memory
 * only when the window opens, so the run is at full speed until then.
 */
public final class Recorder implements Observer, OracleListener {
    /** The most events that are kept from outside the full parts of the window. */
    private static final int MOST_THINNED = 20_000;

    private static final int MOST_THINNED_PER_WORD = 40;

    private final Kernel kernel;
    private final Machine machine;
    private final Incident incident;
    private final boolean testsLocks;

    private final Window window;
    private final Actors actors;
    private final Set<String> suspectTasks;
    private final List<Event> events = new ArrayList<>();
    private final Map<Source, Source> sources = new LinkedHashMap<>();
    private final Map<String, Long> lastRan = new TreeMap<>();

    /** What the suspects have touched. Outside the full parts of the window, others' uses of those are recorded. */
    private final Map<Location, Integer> watched = new HashMap<>();

    private boolean opened;
    private boolean full;
    private boolean closed;
    private int thinned;

    /** Build it before the boot. */
    public Recorder(Kernel kernel, Incident incident, boolean testsLocks) {
        this.kernel = kernel;
        this.incident = incident;
        this.testsLocks = testsLocks;

        machine = kernel.machine();
        window = new Window(incident);
        actors = new Actors(kernel);
        suspectTasks = incident.suspects().stream().map(Incident.Suspect::task).collect(Collectors.toSet());
        KernelEvents.follow(kernel, actors, this::note);
        kernel.console().tee(line -> {
            if (kernel.isRunning()) {
                note(new Event.Printed(line.substring(line.indexOf(']') + 1).strip()));
            }
        });
        kernel.console().onAlarm(this::fail);
    }

    private void fail() {
        if (machine.steps() == incident.step()) {
            note(Change.FAILED);
            closed = true;
        }
    }

    public Trace trace() {
        return new Trace(incident, kernel.presentCpus(), testsLocks, List.copyOf(events), Map.copyOf(lastRan));
    }

    /** Whether an event of the running code is to be kept. */
    private boolean wants(boolean landmark) {
        long step = machine.steps();
        if (closed || !window.hasOpened(step) || window.hasClosed(step)) {
            return false;
        }
        if (!opened) {
            opened = true;
            machine.observe(this);
        }
        if (full != window.isFull(step)) {
            full = !full;
            noteBoundary();
        }
        if (full) {
            return true;
        }
        Actor actor = actors.on(machine.cpu());
        boolean followed = landmark || (actor.interrupt() == 0 && suspectTasks.contains(actor.task()));
        return followed && thinned++ < MOST_THINNED;
    }

    private void noteBoundary() {
        if (!full) {
            add(machine.cpu(), Change.THINNED, Source.UNKNOWN);
            return;
        }
        for (int cpu = 0; cpu < kernel.presentCpus(); cpu++) {
            add(cpu, kernel.hotplug().isOnline(cpu) ? Change.FOUND_RUNNING : Change.FOUND_OFFLINE, Source.UNKNOWN);
        }
    }

    private void add(int cpu, Event.What what, Source source) {
        events.add(new Event(machine.clock(), machine.steps(), cpu, actors.on(cpu), what, source));
    }

    private void note(Event.What what) {
        if (what instanceof Event.Switched change && !closed) {
            lastRan.put(change.from().task(), machine.steps());
        }
        boolean landmark = what == Change.ONLINE
                || what == Change.OFFLINE
                || (what instanceof Event.Switched change
                        && suspectTasks.contains(change.from().task()));
        if (wants(landmark)) {
            add(
                    machine.cpu(),
                    what,
                    what instanceof Event.Woke
                            ? Source.ofClient(kernel.console().symbolizer())
                            : Source.UNKNOWN);
        }
    }

    private void addFromCaller(Cpu cpu, Event.What what) {
        add(cpu.id(), what, caller());
    }

    private Source caller() {
        return sources.computeIfAbsent(Source.ofCaller(kernel.console().symbolizer()), first -> first);
    }

    private boolean isWatched(Location location) {
        if (full
                && location instanceof Word
                && suspectTasks.contains(actors.on(machine.cpu()).task())) {
            watched.putIfAbsent(location, 0);
        }
        return !full
                && watched.containsKey(location)
                && watched.merge(location, 1, Integer::sum) <= MOST_THINNED_PER_WORD;
    }

    @Override
    public void access(Cpu cpu, Location location, Access access, @Nullable Object value, boolean reordered) {
        if (wants(isWatched(location))) {
            addFromCaller(cpu, Event.Touch.of(location, access, value, reordered));
        }
    }

    @Override
    public void barrier(Cpu cpu, Site site, Barrier.Kind kind) {
        if (wants(false)) {
            addFromCaller(cpu, new Event.Fence(site.name(), kind));
        }
    }

    @Override
    public void mark(Cpu cpu, Mark mark) {
        if (wants(mark.isMoment())) {
            addFromCaller(cpu, new Event.Reached(mark.name(), mark.isMoment()));
        }
    }

    @Override
    public void disturbed(Cpu cpu, Disturbance disturbance) {
        if (wants(false)) {
            addFromCaller(cpu, new Event.Disturbed(disturbance.kind(), disturbance.nanos()));
        }
    }

    @Override
    public void entering() {
        actors.enterRead();
        wants(false); // The window must be open before a suspect's first access.
    }

    @Override
    public void left() {
        actors.leave();
    }

    @Override
    public void began(Span span) {
        note(new Event.Edge(span.serial(), span.isReader(), span.what(), true));
    }

    @Override
    public void ended(Span span) {
        note(new Event.Edge(span.serial(), span.isReader(), span.what(), false));
    }
}
