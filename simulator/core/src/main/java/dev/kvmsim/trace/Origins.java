package dev.kvmsim.trace;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Symbolizer;
import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Cpu;
import dev.kvmsim.machine.Location;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Observer;
import dev.kvmsim.machine.Word;
import dev.kvmsim.trace.Event.Change;
import dev.kvmsim.trace.Event.Touch;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Finds who stored the values that a trace's lead read, where those stores are older than the trace. A stall or a lost
 * request shows seconds after the store that was left standing. This takes one more run, as only the trace tells which
 * cells to watch.
 */
public final class Origins implements Observer {
    private final Machine machine;
    private final Symbolizer symbolizer;
    private final Trace trace;
    private final Window window;
    private final Actors actors;
    private final Map<String, String> wanted;
    private final Set<String> arrays;

    /** The last store to each cell, oldest first. */
    private final Map<String, Event> stores = new LinkedHashMap<>();

    /** Build it before the boot of the guest that made {@code trace}. */
    public Origins(Kernel kernel, Trace trace) {
        this.trace = trace;
        machine = kernel.machine();
        symbolizer = kernel.console().symbolizer();
        window = new Window(trace.incident());
        actors = new Actors(kernel);
        wanted = unexplained(trace);
        arrays = wanted.keySet().stream()
                .map(cell -> cell.replaceFirst("\\[\\d+]$", ""))
                .collect(Collectors.toSet());
        KernelEvents.follow(kernel, actors, event -> {});
        machine.observe(this);
    }

    public static boolean areMissingFrom(Trace trace) {
        return !unexplained(trace).isEmpty();
    }

    /** By cell, what the lead found set with no store in sight. A reader's story is complete without that. */
    private static Map<String, String> unexplained(Trace trace) {
        Map<String, String> values = new TreeMap<>();
        List<Event> events = trace.events();
        if (events.isEmpty() || new Window(trace.incident()).hasOpened(0)) {
            return values;
        }
        Participants participants = new Participants(trace);
        Set<String> stored = new HashSet<>();
        for (int i = 0;
                i < events.size() && participants.leadRead < 0 && events.get(i).what() != Change.THINNED;
                i++) {
            if (events.get(i).what() instanceof Touch touch) {
                if (!touch.isLoad()) {
                    stored.add(touch.cell());
                } else if (participants.lead.get(i)
                        && participants.isSubstance(i)
                        && !touch.isClear()
                        && !stored.contains(touch.cell())) {
                    values.putIfAbsent(touch.cell(), touch.value());
                }
            }
        }
        return values;
    }

    @Override
    public void access(Cpu cpu, Location location, Access access, @Nullable Object value, boolean reordered) {
        if (Touch.loads(access)
                || window.hasOpened(machine.steps())
                || !(location instanceof Word || arrays.contains(location.site().name()))
                || !wanted.containsKey(location.name())) {
            return;
        }
        Touch store = Touch.of(location, access, value, false);
        if (location instanceof Word || store.value().equals(wanted.get(store.cell()))) {
            Actor actor = actors.on(cpu.id());
            Actor unnumbered = new Actor(actor.task(), actor.interrupt() == 0 ? 0 : -1, 0);
            stores.remove(store.cell());
            stores.put(
                    store.cell(),
                    new Event(
                            machine.clock(),
                            machine.steps(),
                            cpu.id(),
                            unnumbered,
                            store,
                            Source.ofCaller(symbolizer)));
        }
    }

    /** After the run: the trace, with the stores in front. */
    public Trace trace() {
        if (stores.isEmpty()) {
            return trace;
        }
        List<Event> events = new ArrayList<>(stores.values());
        Event last = events.getLast();
        events.add(
                new Event(last.nanos(), last.step(), last.cpu(), new Actor("", 0, 0), Change.SKIPPED, Source.UNKNOWN));
        events.addAll(trace.events());
        return new Trace(trace.incident(), trace.cpus(), trace.testsLocks(), List.copyOf(events), trace.lastRan());
    }
}
