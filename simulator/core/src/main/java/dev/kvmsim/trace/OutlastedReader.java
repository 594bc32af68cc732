package dev.kvmsim.trace;

import static dev.kvmsim.trace.RelevanceInC.ends;

import dev.kvmsim.trace.Event.Change;
import dev.kvmsim.trace.Event.Touch;
import dev.kvmsim.trace.Ranking.Rank;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** In compiled C, ranks what shows how a grace period came to end while the lead was still in its section. */
final class OutlastedReader {
    private static final String STARTS = " starts";
    private static final String ENDS = " ends";
    private static final int FAILING_ACCESSES = 5;

    private final RelevanceInC ranks;
    private final List<Event> events;
    private final Participants participants;
    private final Flow flow;
    private final int entry;
    private final String task;

    /** Where the last grace period to end in the section began and ended. With none, it is that under way. */
    private int start;

    private int end;

    OutlastedReader(RelevanceInC ranks) {
        this.ranks = ranks;
        events = ranks.events;
        participants = ranks.participants;
        flow = ranks.flow;
        entry = participants.lead.nextSetBit(0);
        task = events.get(entry).actor().task();
    }

    void rank() {
        findGracePeriod();
        rankReader();
        rankRequest();
        rankScans();
        rankCountdown();
        rankOwnCpu();
        if (end == events.size() - 1 || ranks.trace.incident().suspects().isEmpty()) {
            ranks.rankFailingCode(FAILING_ACCESSES);
        }
    }

    private String momentAt(int event) {
        return participants.isMoment(event) ? ((Event.Reached) events.get(event).what()).mark() : "";
    }

    private void findGracePeriod() {
        end = ranks.between(Math.min(entry, participants.requestedAt), events.size())
                .filter(i -> momentAt(i).endsWith(ENDS))
                .max()
                .orElse(events.size() - 1);
        String starts = participants.isMoment(end) ? momentAt(end).replace(ENDS, STARTS) : STARTS;
        start = ranks.between(0, end)
                .filter(i -> momentAt(i).endsWith(starts))
                .max()
                .orElse(Math.min(entry, participants.requestedAt));
        ranks.raise(IntStream.of(start, end).filter(participants::isMoment), Rank.OWN);
        ranks.raise(
                ends(ranks.between(Math.min(entry, start), events.size()).filter(participants::isMoment), 2, 2),
                Rank.CAUSE);
    }

    /** How it entered, what it found, and what RCU made of each context switch. Its other calls do not matter. */
    private void rankReader() {
        boolean inside = false;
        for (int i : participants.lead.stream().toArray()) {
            inside |= events.get(i).what() instanceof Event.Edge;
            if (!inside && participants.isSubstance(i)) {
                ranks.raise(i, Rank.OWN);
            }
            if (flow.isAccess(i) && (!inside || (participants.isTest(i) && isOfItsElement(flow.touch(i))))) {
                ranks.raise(
                        i,
                        inside
                                        && flow.touch(i).newer() == null
                                        && !flow.touch(i).value().startsWith("&")
                                ? Rank.DETAIL
                                : Rank.OWN);
                if (flow.touch(i).newer() != null) {
                    ranks.rankWriterOf(i, Rank.OWN, Rank.EARLIER);
                }
            }
        }
        ranks.raise(
                ends(
                        participants.lead.stream()
                                .filter(i -> events.get(i).what() instanceof Event.Disturbed pause && pause.freezes()),
                        1,
                        1),
                Rank.OPPOSITE);
        ends(ranks.between(entry, end).filter(this::leavesCpu), 1, 1).forEach(this::rankSwitch);
        ranks.raise(
                ends(participants.lead.stream().filter(i -> events.get(i).what() instanceof Event.Switched), 1, 1),
                Rank.CAUSE);
    }

    /** The stores before requests matter only to a reader that is blamed for missing one. */
    private boolean isOfItsElement(Touch touch) {
        return !touch.part().startsWith("update.")
                ? touch.isLoad()
                : touch.newer() != null && participants.requestedAt <= entry + 1;
    }

    private boolean leavesCpu(int event) {
        return events.get(event).what() instanceof Event.Switched change
                && change.from().read() == participants.leadRead;
    }

    private void rankSwitch(int switched) {
        ranks.raise(switched, Rank.OWN);
        int entered = ranks.between(entry, switched)
                .filter(i -> participants.lead.get(i) && events.get(i).what() == Change.SCHEDULER_ENTERED)
                .max()
                .orElse(switched);
        int cpu = events.get(switched).cpu();
        int[] hook = ranks.between(entered, switched)
                .filter(i -> participants.lead.get(i) && flow.isAccess(i) && isOfLead(i, cpu))
                .toArray();
        ranks.raise(IntStream.of(hook).filter(flow::changes).limit(4), Rank.OPPOSITE);
        ranks.raise(IntStream.of(hook).limit(4), Rank.CAUSE);
    }

    /** Which grace period it took to be enough. */
    private void rankRequest() {
        Set<String> numbers = ranks.between(1, events.size())
                .filter(i -> participants.isMoment(i) && events.get(i - 1).what() instanceof Touch)
                .mapToObj(i -> flow.touch(i - 1).cell())
                .collect(Collectors.toSet());
        ranks.raise(
                IntStream.of(start - 1, end - 1)
                        .filter(i -> i >= 0
                                && flow.isAccess(i)
                                && numbers.contains(flow.touch(i).cell())),
                Rank.OPPOSITE);
        int[] own = participants.requests.stream().filter(flow::isWork).toArray();
        for (int snapshot : IntStream.of(own)
                .filter(i ->
                        flow.touch(i).isLoad() && numbers.contains(flow.touch(i).cell()))
                .limit(1)
                .toArray()) {
            ranks.raise(snapshot, Rank.OPPOSITE);
            ranks.raise(
                    flow.neighbours(snapshot, 1, 8)
                            .filter(i -> flow.isAccess(i) && !flow.touch(i).isLoad())
                            .limit(2),
                    Rank.CAUSE);
        }
        ranks.raise(IntStream.of(own).limit(4), Rank.DETAIL);
    }

    /** What the grace period's own code did with the kinds of cell that readers use to enter and leave. */
    private void rankScans() {
        Map<String, Set<Long>> readsByFamily = new HashMap<>();
        Set<Long> reads = new HashSet<>();
        Set<Long> inside = new HashSet<>();
        for (int i = 0; i < events.size(); i++) {
            long read = events.get(i).actor().read();
            if (events.get(i).what() instanceof Event.Edge edge && edge.reader() && !inside.add(read)) {
                inside.remove(read);
            } else if (read != 0 && !inside.contains(read) && flow.isWork(i)) {
                reads.add(read);
                readsByFamily
                        .computeIfAbsent(flow.touch(i).family(), family -> new HashSet<>())
                        .add(read);
            }
        }
        readsByFamily.values().removeIf(using -> 2 * using.size() < reads.size()); // Not those of a slow path.
        int[] scans = ranks.between(Math.min(start, entry), end)
                .filter(i -> participants.drivers.get(i) && flow.isWork(i) && !participants.isRoutine(i))
                .filter(i -> readsByFamily.containsKey(flow.touch(i).family()) && !isOfAnotherTask(flow.touch(i)))
                .toArray();
        IntStream.of(scans).forEach(i -> ranks.raise(i, i > start ? Rank.OPPOSITE : Rank.EARLIER));
        IntStream.of(scans)
                .filter(i -> i > start && flow.touch(i).newer() != null)
                .forEach(i -> ranks.rankWriterOf(i, Rank.OPPOSITE, Rank.EARLIER));
    }

    private boolean isOfAnotherTask(Touch touch) {
        return touch.part().startsWith("task_struct[") && !touch.part().contains("[" + task + "]");
    }

    /** What the grace period sets as it starts and is counted down to nothing, such as a mask of CPUs. */
    private void rankCountdown() {
        Set<String> seen = new HashSet<>();
        for (int set : ranks.between(start, end)
                .filter(i -> participants.drivers.get(i)
                        && flow.isAccess(i)
                        && !flow.touch(i).isLoad())
                .toArray()) {
            Touch touch = flow.touch(set);
            if (touch.isClear() || touch.owner() >= 0 || isOfAnotherTask(touch) || !seen.add(touch.cell())) {
                continue;
            }
            int[] steps = flow.onSameCell(set)
                    .filter(i -> i >= set && i < end && flow.isAccess(i) && flow.changes(i))
                    .toArray();
            boolean counts =
                    steps.length > 1 && flow.touch(steps[steps.length - 1]).isClear();
            if (counts
                    && (steps.length > 2
                            || touch.part().contains("mask")
                            || touch.part().contains(task))) {
                IntStream.of(steps).forEach(step -> rankStep(step, step == set));
            }
        }
    }

    /** The step that speaks for the lead comes with the loads that led to it. */
    private void rankStep(int step, boolean first) {
        int cpu = leadCpuAt(step);
        int[] grounds = flow.neighbours(step, -1, 24)
                .filter(i -> flow.isAccess(i) && flow.touch(i).isLoad() && isOfLead(i, cpu))
                .limit(4)
                .toArray();
        ranks.raise(step, first || grounds.length > 0 || isOfLead(step, cpu) ? Rank.OPPOSITE : Rank.CAUSE);
        for (int ground : first ? new int[0] : grounds) {
            ranks.raise(ground, Rank.OPPOSITE);
            ranks.raise(flow.storeBefore(ground).stream().filter(flow::isAccess), Rank.CAUSE);
        }
    }

    /** Others' looks at the lead's task and CPU, and the changes to those, while the grace period lasted. */
    private void rankOwnCpu() {
        Set<Source> shown = new HashSet<>();
        for (int i : ranks.between(start, end).filter(flow::isAccess).toArray()) {
            Event event = events.get(i);
            int cpu = leadCpuAt(i);
            if (event.actor().read() == 0 && isOfLead(i, cpu)) {
                boolean scans = participants.drivers.get(i) && flow.touch(i).isLoad() && event.cpu() != cpu;
                if ((scans || isOfLead(i, -1) || flow.changes(i)) && shown.add(event.source())) {
                    ranks.raise(
                            i, participants.drivers.get(i) && (scans || isOfLead(i, -1)) ? Rank.CAUSE : Rank.DETAIL);
                }
                if (participants.drivers.get(i) && flow.touch(i).isLoad() && isOfLead(i, -1)) {
                    flow.storeBefore(i).stream()
                            .filter(store -> store > start && participants.lead.get(store) && flow.isAccess(store))
                            .forEach(this::rankOwnStore);
                }
            }
        }
    }

    /** One that the grace period went by. If a context switch made it, that is shown too. */
    private void rankOwnStore(int store) {
        ranks.raise(store, Rank.OPPOSITE);
        if (!flow.isWork(store)) {
            ranks.raise(ranks.between(store, end).filter(this::leavesCpu).limit(1), Rank.OPPOSITE);
        }
    }

    private int leadCpuAt(int event) {
        return events.get(Math.max(entry, participants.lead.previousSetBit(event)))
                .cpu();
    }

    /** Whether it is to the lead's task, or to the per-CPU data of {@code cpu}. */
    private boolean isOfLead(int access, int cpu) {
        Touch touch = flow.touch(access);
        return (cpu >= 0 && touch.owner() == cpu) || touch.part().contains("[" + task + "]");
    }
}
