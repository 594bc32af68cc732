package dev.kvmsim.boot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.trace.Actor;
import dev.kvmsim.trace.Bar;
import dev.kvmsim.trace.Bars;
import dev.kvmsim.trace.Event;
import dev.kvmsim.trace.Event.Change;
import dev.kvmsim.trace.Incident;
import dev.kvmsim.trace.Recorder;
import dev.kvmsim.trace.Source;
import dev.kvmsim.trace.Story;
import dev.kvmsim.trace.Trace;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TracingTest {
    private static final String SMALL_SRCU = "CONFIG_NR_CPUS=2 CONFIG_PREEMPT=y rcutorture.torture_type=srcu"
            + " rcutorture.nreaders=2 rcutorture.nfakewriters=1 rcutorture.shutdown_secs=500ms kvmsim.strategy=focus";

    private record Ran(Outcome outcome, List<String> console, Incident incident) {}

    private static GuestSpec spec(Suite suite, String settings, long seed, Mutation mutation) {
        Map<String, String> given = Stream.of(settings.split(" "))
                .map(setting -> setting.split("="))
                .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
        return new GuestSpec(suite, new Settings(given), MachineProfile.standard(MemoryModel.WEAK), seed, mutation);
    }

    private static Ran run(GuestSpec spec) {
        List<String> console = new ArrayList<>();
        Guest guest = new Guest(spec, console::add);
        return new Ran(guest.run(), console, guest.incident());
    }

    /** Every use also checks that tracing changed nothing. */
    private static Trace trace(GuestSpec spec, Ran untraced, Incident incident) {
        List<String> console = new ArrayList<>();
        Guest guest = new Guest(spec, console::add);
        Recorder recorder = guest.trace(incident);
        assertThat(guest.run()).isEqualTo(untraced.outcome());
        assertThat(console).isEqualTo(untraced.console());
        return recorder.trace();
    }

    private static Trace firstBlamedReader(String settings, Bug bug) {
        for (long seed = 1; seed <= 500; seed++) {
            GuestSpec spec = spec(Suite.RCU, settings, seed, Mutation.of(bug));
            Ran ran = run(spec);
            if (ran.incident().suspects().size() == 2) {
                return trace(spec, ran, ran.incident());
            }
        }
        throw new AssertionError("no seed shows " + bug);
    }

    @ParameterizedTest
    @CsvSource({
        "RCU, CONFIG_PREEMPT=y CONFIG_NR_CPUS=4 rcutorture.onoff_interval=20ms rcutorture.shutdown_secs=200ms",
        "RCU, CONFIG_NR_CPUS=2 rcutorture.torture_type=tasks rcutorture.shutdown_secs=200ms",
        "LOCK, CONFIG_NR_CPUS=3 locktorture.torture_type=rtmutex_lock locktorture.shutdown_secs=100ms"
    })
    void tracingChangesNeitherTheDigestNorTheConsole(Suite suite, String settings) {
        GuestSpec spec = spec(suite, settings, 7, Mutation.NONE);
        Ran ran = run(spec);
        assertThat(ran.incident().failed()).isFalse();
        List<Event> events = trace(spec, ran, ran.incident()).events();
        assertThat(events).anyMatch(event -> event.what() instanceof Event.Switched);
        assertThat(events).anyMatch(event -> event.what() == Change.INTERRUPT_ENTERED);
        assertThat(events.stream().filter(event -> event.what() instanceof Event.Touch))
                .isNotEmpty()
                .allMatch(event -> event.source().line() > 0);
    }

    @Test
    void theStoryOfASingleScanShowsTheReadersSideGoUnscanned() {
        Trace trace = firstBlamedReader(SMALL_SRCU, Bug.SRCU_SINGLE_SCAN);
        List<Story.Row> rows = Story.of(trace, 50).rows();
        assertThat(rows).hasSizeLessThanOrEqualTo(50);
        List<String> reader = rows.stream()
                .filter(row -> row.who().equals("READER"))
                .map(Story.Row::text)
                .toList();
        assertThat(reader.getFirst()).startsWith("read srcu.flips");
        int side = reader.stream().anyMatch(text -> text.startsWith("write srcu.locks0")) ? 0 : 1;
        assertThat(rows.stream()
                        .map(Story.Row::text)
                        .dropWhile(text -> !text.endsWith("requested"))
                        .toList())
                .anyMatch(text -> text.startsWith("write srcu.flips"))
                .anyMatch(text -> text.startsWith("read srcu.locks" + (1 - side)))
                .endsWith("! FAILURE");
        assertThat(rows)
                .noneMatch(row -> row.source().type().matches("dev.kvmsim.(kernel|locks|rcu.tree).*")
                        && !row.text().startsWith("~"));
        assertThat(Story.of(trace, 6).rows())
                .hasSize(6)
                .anyMatch(row -> row.text().endsWith("rows left out"));
        assertThat(Story.whole(trace).rows()).hasSameSizeAs(trace.events());
    }

    @Test
    void aRequestThatStartsInAnotherFlavourDoesNotHideTheOneUnderTest() {
        Trace trace = firstBlamedReader(SMALL_SRCU, Bug.SRCU_SINGLE_SCAN);
        Actor stray = new Actor("stray/1", 0, 0);
        Source tree = new Source("dev.kvmsim.rcu.tree.Core", "run", "Core.java", 1, null);
        List<Event> events = new ArrayList<>(List.of(
                new Event(0, 0, 0, stray, new Event.Edge(-1, false, "callback", true), Source.UNKNOWN),
                new Event(0, 0, 0, stray, new Event.Fence("stray", Barrier.Kind.FULL), tree)));
        events.addAll(trace.events());
        assertThat(Story.of(new Trace(trace.incident(), trace.cpus(), false, events, trace.lastRan()), 50))
                .isEqualTo(Story.of(trace, 50));
    }

    @Test
    void theBlamedRequestLiesInsideTheBlamedReader() {
        Trace trace = firstBlamedReader("CONFIG_NR_CPUS=2 rcutorture.shutdown_secs=1s", Bug.FQS_ALWAYS_IDLE);
        List<Bar> blamed = Bars.of(trace).stream().filter(Bar::blamed).toList();
        assertThat(blamed).extracting(Bar::type).containsExactlyInAnyOrder(Bar.Type.READER, Bar.Type.REQUEST);
        assertThat(blamed).allMatch(bar -> bar.toNanos() == trace.endNanos());
    }

    @Test
    void theStoryOfALockThatNeverComesStartsWhereItsWaiterDid() {
        String settings = "CONFIG_NR_CPUS=4 locktorture.torture_type=spin_lock locktorture.shutdown_secs=5s";
        for (long seed = 1; seed <= 100; seed++) {
            GuestSpec spec = spec(Suite.LOCK, settings, seed, Mutation.of(Bug.QSPIN_LINK_BEFORE_INIT));
            Ran ran = run(spec);
            if (!ran.incident().suspects().isEmpty()) {
                assertThat(Story.of(trace(spec, ran, ran.incident()), 50).rows())
                        .anyMatch(row -> row.text().equals("> torture_lock requested"))
                        .anyMatch(row -> row.source().type().startsWith("dev.kvmsim.locks."));
                return;
            }
        }
        throw new AssertionError("no seed hangs");
    }

    @Test
    void aSuspectFromLongAgoIsKeptAndTheTimeBetweenIsThinned() {
        GuestSpec spec = spec(Suite.RCU, "CONFIG_NR_CPUS=4 rcutorture.shutdown_secs=3s", 1, Mutation.NONE);
        Ran ran = run(spec);
        Incident.Suspect firstOfAll = new Incident.Suspect(1, true, "reader", "nobody", 0);
        Incident incident = new Incident(ran.incident().step(), ran.incident().nanos(), true, List.of(firstOfAll));
        Trace trace = trace(spec, ran, incident);
        assertThat(trace.events())
                .anyMatch(event -> event.what() instanceof Event.Edge edge && edge.serial() == 1)
                .anyMatch(event -> event.what() == Change.THINNED)
                .hasSizeLessThan(200_000);
        assertThat(Bars.of(trace)).anyMatch(bar -> bar.type() == Bar.Type.UNRECORDED);
    }

    @Test
    void aStaleLoadNamesTheValueThatItMissed() {
        GuestSpec spec = spec(Suite.RCU, SMALL_SRCU, 1, Mutation.NONE);
        Ran ran = run(spec);
        assertThat(trace(spec, ran, ran.incident()).events())
                .anyMatch(event -> event.what() instanceof Event.Touch touch
                        && touch.newer() != null
                        && !touch.newer().equals(touch.value())
                        && touch.text().endsWith("STALE, is " + touch.newer()));
        assertThat(ran.outcome().orderings()).contains("srcu.afterLock", "srcu.betweenSums");
    }
}
