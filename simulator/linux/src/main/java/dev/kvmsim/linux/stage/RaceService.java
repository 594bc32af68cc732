package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.TaskLocal;
import dev.kvmsim.linux.memory.Import;
import dev.kvmsim.linux.memory.LinearMemory;
import dev.kvmsim.linux.memory.Places;
import dev.kvmsim.linux.memory.Registers;
import dev.kvmsim.linux.memory.Sanitizer;
import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Site;
import dev.kvmsim.machine.Word;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * {@code CONFIG_KCSAN} for the C. As Linux's does, it reports only what it catches in the act: one CPU stands before an
 * access while another makes one that conflicts with it. So it needs no theory of what orders what, and every report is
 * of a race that can happen. Every access is a watchpoint, and now and then a plain one is held up to widen its window.
 */
public final class RaceService implements Sanitizer {
    private static final int STALL_RARITY = 500;
    private static final long LONGEST_STALL_NANOS = 80 * Nanos.MICROSECOND;
    private static final String RULER = "=".repeat(66);

    private enum Kind {
        MARKED,
        PLAIN,
        ASSERTION
    }

    /** What one access or assertion claims of the bits of one word. */
    private record Claim(int address, int mask, boolean writes, Kind kind, int place, Task task, int cpu) {
        boolean conflictsWith(Claim other) {
            return (address ^ other.address) >>> 2 == 0
                    && (mask & other.mask) != 0
                    && (writes || other.writes)
                    && (kind != Kind.MARKED || other.kind != Kind.MARKED);
        }

        String verb() {
            return kind == Kind.ASSERTION
                    ? writes ? "assert no accesses" : "assert no writes"
                    : (writes ? "write" : "read") + (kind == Kind.MARKED ? " (marked)" : "");
        }
    }

    /** An assertion that lasts until its block ends. It does not bind the code that made it. */
    private record Scope(int key, Claim claim, Registers owner, int entries) {}

    /** What annotations have said of one task's accesses. An interrupt starts afresh. */
    private static final class Annotations {
        private int ignoring;
        private int marking;
        private boolean markingFlat;
        private int markedNext;
        private int mask;
    }

    private final Kernel kernel;
    private final Machine machine;
    private final LinearMemory memory;
    private final Places places;
    private final Site assertion;
    private final @Nullable Claim[] standing;
    private final List<Scope> scopes = new ArrayList<>();
    private final TaskLocal<List<Annotations>> annotations;
    private final Set<List<String>> reported = new HashSet<>();

    RaceService(Kernel kernel, LinearMemory memory, Places places) {
        this.kernel = kernel;
        this.memory = memory;
        this.places = places;
        machine = kernel.machine();
        assertion = machine.site("kcsan.assertion");
        standing = new Claim[kernel.presentCpus()];
        annotations = kernel.taskLocal(task -> new ArrayList<>());
    }

    private Annotations annotations(Registers registers) {
        List<Annotations> nested = annotations.current();
        while (nested.size() <= registers.entries) {
            nested.add(new Annotations());
        }
        return nested.get(registers.entries);
    }

    private @Nullable Claim claim(int address, int mask, Access access, int place, Registers registers) {
        Annotations said = annotations(registers);
        boolean plain = access.isPlain()
                && said.marking == 0
                && !said.markingFlat
                && said.markedNext == 0
                && !places.mayRace(place);
        return said.ignoring > 0
                ? null
                : new Claim(
                        address,
                        mask,
                        access.writes(),
                        plain ? Kind.PLAIN : Kind.MARKED,
                        place,
                        kernel.current(),
                        machine.cpu());
    }

    @Override
    public void before(int address, int mask, Access access, int place, Registers registers) {
        stand(claim(address, mask, access, place, registers));
    }

    @Override
    public void after(int address, int mask, Access access, int place, Registers registers) {
        check(claim(address, mask, access, place, registers), registers);
        Annotations said = annotations(registers);
        said.markedNext = Math.max(0, said.markedNext - 1);
    }

    private void stand(@Nullable Claim claim) {
        standing[machine.cpu()] = claim;
        if (claim != null && claim.kind != Kind.MARKED) {
            maybeStall();
        }
    }

    private void maybeStall() {
        if (machine.oneIn(STALL_RARITY)) {
            boolean irqsWereOff = machine.saveIrqs();
            machine.delay(machine.draw(LONGEST_STALL_NANOS));
            machine.restoreIrqs(irqsWereOff);
        }
    }

    private void check(@Nullable Claim made, Registers registers) {
        for (int cpu = 0; cpu < standing.length; cpu++) {
            Claim other = standing[cpu];
            if (other != null && other.task == kernel.current()) {
                standing[cpu] = null; // It may have moved since it stood there.
            } else if (other != null && made != null && made.conflictsWith(other)) {
                report(other, made);
            }
        }
        for (Scope scope : scopes) {
            if (made != null
                    && (scope.owner != registers || scope.entries != registers.entries)
                    && made.conflictsWith(scope.claim)) {
                report(scope.claim, made);
            }
        }
    }

    /** With a {@code scope} it lasts until {@link #endAssertion}. */
    @Import("sim_assert_exclusive")
    public void assertExclusive(int address, int bytes, boolean ofReadersToo, int scope, Registers registers) {
        Annotations said = annotations(registers);
        if (registers.unobserved != 0 || said.ignoring > 0) {
            return;
        }
        for (int at = address, end = address + bytes; at < end; at = (at | 3) + 1) {
            int shift = (at & 3) * Byte.SIZE;
            int mask = (Word.WHOLE >>> -(Math.min(end - at, Integer.BYTES) * Byte.SIZE)) << shift;
            Claim claim = new Claim(at, mask, ofReadersToo, Kind.ASSERTION, -1, kernel.current(), machine.cpu());
            if (said.mask != 0) {
                assertBitsStay(claim, said.mask << shift);
                return;
            }
            assertWord(claim, scope, registers);
        }
    }

    private void assertWord(Claim claim, int scope, Registers registers) {
        stand(claim);
        machine.step(assertion);
        check(claim, registers);
        if (scope != 0) {
            scopes.add(new Scope(scope, claim, registers, registers.entries));
        }
    }

    /** {@code ASSERT_EXCLUSIVE_BITS()}: others may store to the word, as long as they leave these bits as they are. */
    private void assertBitsStay(Claim claim, int bits) {
        int before = memory.peek(claim.address);
        standing[machine.cpu()] = null;
        maybeStall();
        machine.step(assertion);
        if (((before ^ memory.peek(claim.address)) & bits) != 0) {
            report(claim, claim);
        }
    }

    @Import("sim_end_assertion")
    public void endAssertion(int scope) {
        scopes.removeIf(each -> each.key == scope);
    }

    @Import("sim_races_ignore")
    public void ignore(int change, Registers registers) {
        annotations(registers).ignoring += change;
    }

    @Import("sim_races_mark")
    public void mark(int change, Registers registers) {
        annotations(registers).marking += change;
    }

    @Import("sim_races_mark_flat")
    public void markFlat(boolean marks, Registers registers) {
        annotations(registers).markingFlat = marks;
    }

    @Import("sim_races_mark_next")
    public void markNext(int accesses, Registers registers) {
        annotations(registers).markedNext = accesses;
    }

    @Import("sim_races_mask")
    public void setMask(int bits, Registers registers) {
        annotations(registers).mask = bits;
    }

    private void report(Claim first, Claim second) {
        Console console = kernel.console();
        List<String> sides = Stream.of(first, second)
                .distinct()
                .map(claim -> console.placeInC(claim.task).orElse("?"))
                .sorted()
                .toList();
        if (!reported.add(sides)) {
            return;
        }
        boolean asserted = first.kind == Kind.ASSERTION || second.kind == Kind.ASSERTION;
        console.print(RULER);
        console.print("BUG: KCSAN: " + (asserted ? "assert: race" : "data-race") + " in "
                + sides.stream().map(side -> side.split(" ", -1)[0]).collect(Collectors.joining(" / ")));
        Stream.of(first, second).distinct().forEach(claim -> {
            console.print(
                    "\n%s to %s of %d bytes by task %d on cpu %d:",
                    claim.verb(),
                    memory.nameAt(claim.address),
                    Integer.bitCount(claim.mask) / Byte.SIZE,
                    claim.task.pid(),
                    claim.cpu);
            console.stackOf(claim.task).forEach(frame -> console.print(" " + frame));
        });
        console.print("\nReported by Kernel Concurrency Sanitizer on: kvm-sim");
        console.print(RULER);
        console.alarm();
    }
}
