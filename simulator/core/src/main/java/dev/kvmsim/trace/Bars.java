package dev.kvmsim.trace;

import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.trace.Event.Change;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Pairs the beginnings and ends in a trace. What is still going on at the end of the trace ends there. */
public final class Bars {
    private static final Pattern GRACE_PERIOD = Pattern.compile("(.*grace period) (?:(starts|began)|ends|ended)");

    private final Incident incident;
    private final List<Bar> done = new ArrayList<>();

    /** By what will end them. */
    private final Map<String, Bar> open = new LinkedHashMap<>();

    private boolean thinned;

    private Bars(Incident incident) {
        this.incident = incident;
    }

    /** In order of their starts. */
    public static List<Bar> of(Trace trace) {
        Bars bars = new Bars(trace.incident());
        trace.events().forEach(bars::take);
        long end = trace.endNanos();
        bars.open.values().forEach(bar -> bars.done.add(bar.until(end)));
        return bars.done.stream()
                .map(bar -> bar.until(Math.min(bar.toNanos(), end)))
                .sorted(Comparator.comparingLong(Bar::fromNanos))
                .toList();
    }

    private void take(Event event) {
        end("watch " + event.cpu(), event);
        switch (event.what()) {
            case Event.Disturbed watch
            when watch.kind() == Disturbance.Kind.WATCH ->
                begin("watch " + event.cpu(), event, Bar.Type.FROZEN, "frozen", false);
            case Event.Edge edge -> edge(event, edge);
            case Event.Reached reached -> gracePeriod(event, GRACE_PERIOD.matcher(reached.mark()));
            case Event.Disturbed frozen
            when frozen.freezes() ->
                done.add(new Bar(
                        Bar.Type.FROZEN, event.cpu(), "frozen", event.nanos(), event.nanos() + frozen.nanos(), false));
            case Change.THINNED -> thin(event);
            case Change.FOUND_RUNNING, Change.FOUND_OFFLINE -> {
                thinned = false;
                end("gap", event);
                occupy(event, event.what() == Change.FOUND_OFFLINE);
            }
            default -> {
                if (!thinned) {
                    schedule(event);
                }
            }
        }
    }

    private void schedule(Event event) {
        String interrupt = "interrupt " + event.actor().interrupt();
        switch (event.what()) {
            case Event.Switched switched -> occupy(event, false);
            case Change.ONLINE, Change.OFFLINE -> occupy(event, event.what() == Change.OFFLINE);
            case Change.INTERRUPT_ENTERED -> begin(interrupt, event, Bar.Type.INTERRUPT, "interrupt", false);
            case Change.INTERRUPT_LEFT -> end(interrupt, event);
            default -> {}
        }
    }

    private void occupy(Event event, boolean offline) {
        Bar.Type type = offline ? Bar.Type.OFFLINE : event.actor().isIdle() ? Bar.Type.IDLE : Bar.Type.TASK;
        String label = type == Bar.Type.TASK ? event.actor().task() : offline ? "offline" : "idle";
        begin("cpu " + event.cpu(), event, type, label, false);
    }

    private void edge(Event event, Event.Edge edge) {
        boolean blamed = incident.blames(edge.serial());
        String key = "span " + edge.serial();
        if (!edge.begins()) {
            end(key, event);
        } else if (blamed || (!thinned && edge.reader())) {
            String link = event.actor().interrupt() == 0
                    ? " by "
                    : edge.what().endsWith("interrupt") ? " of " : " by an interrupt of ";
            String label = edge.what() + link + event.actor().task();
            begin(key, event, edge.reader() ? Bar.Type.READER : Bar.Type.REQUEST, label, blamed);
        }
    }

    private void gracePeriod(Event event, Matcher mark) {
        if (mark.matches() && mark.group(2) != null) {
            begin(mark.group(1), event, Bar.Type.GRACE_PERIOD, mark.group(1), false);
        } else if (mark.matches()) {
            end(mark.group(1), event);
        }
    }

    /** The ends of all but suspects and grace periods will not be seen. */
    private void thin(Event event) {
        thinned = true;
        for (Map.Entry<String, Bar> entry : List.copyOf(open.entrySet())) {
            if (!entry.getValue().blamed() && entry.getValue().type() != Bar.Type.GRACE_PERIOD) {
                end(entry.getKey(), event);
            }
        }
        begin("gap", event, Bar.Type.UNRECORDED, "not recorded", false);
    }

    private void begin(String key, Event event, Bar.Type type, String label, boolean blamed) {
        end(key, event);
        open.put(key, new Bar(type, event.cpu(), label, event.nanos(), event.nanos(), blamed));
    }

    private void end(String key, Event event) {
        Bar bar = open.remove(key);
        if (bar != null) {
            done.add(bar.until(event.nanos()));
        }
    }
}
