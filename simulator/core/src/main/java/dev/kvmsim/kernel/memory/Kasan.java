package dev.kvmsim.kernel.memory;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.machine.Fiber;
import dev.kvmsim.machine.Nanos;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** {@code CONFIG_KASAN}: remembers who allocated and freed each block, and reports the first misuse at each place. */
final class Kasan {
    enum Misuse {
        READ("Read", "slab-use-after-free"),
        WRITE("Write", "slab-use-after-free"),
        FREE("Free", "double-free");

        final String word;
        final String title;

        Misuse(String word, String title) {
            this.word = word;
            this.title = title;
        }
    }

    record Event(Task task, int cpu, long time, List<String> stack) {}

    record History(long address, Event allocated, @Nullable Event freed) {}

    private static final long FIRST_ADDRESS = 0xffff_8880_0000_0000L;
    private static final String RULER = "=".repeat(66);

    private final Kernel kernel;
    private final Console console;

    /** Millions of blocks share a few stacks. */
    private final Map<List<StackTraceElement>, List<String>> depot = new HashMap<>();

    private final Set<String> reported = new HashSet<>();
    private long nextAddress = FIRST_ADDRESS;

    Kasan(Kernel kernel) {
        this.kernel = kernel;
        console = kernel.console();
    }

    void allocated(Block block) {
        block.history = new History(nextAddress, event(), null);
        nextAddress += block.bytes;
    }

    void freed(Block block) {
        History history = requireNonNull(block.history);
        block.history = new History(history.address, history.allocated, event());
    }

    private Event event() {
        List<String> stack = depot.computeIfAbsent(
                Fiber.currentFrames(),
                frames -> Console.describe(console.symbolizer().resolveAll(frames).stream()
                        .filter(frame -> !frame.getClassName().equals(Kasan.class.getName())
                                && !frame.getClassName().equals(Allocator.class.getName()))
                        .toList()));
        return new Event(
                kernel.current(), kernel.machine().cpu(), kernel.machine().now(), stack);
    }

    /** {@code touched} is the address in compiled code's memory, or 0. */
    void report(Block block, Misuse misuse, int touched) {
        Event now = event();
        String place = now.stack.getFirst();
        if (!reported.add(place)) {
            return;
        }
        History history = requireNonNull(block.history);
        console.print(RULER);
        console.print("BUG: KASAN: %s in %s", misuse.title, place);
        String start = block.address != 0 ? hex(block.address) : String.format(Locale.ROOT, "%016x", history.address);
        console.print(
                "%s of %saddr %s by task %s",
                misuse.word,
                misuse == Misuse.FREE || touched != 0 ? "" : "size 8 at ",
                touched != 0 ? hex(touched) : start,
                now.task);
        console.print("");
        console.dumpStack();
        print("Allocated", history.allocated);
        print("Freed", requireNonNull(history.freed));
        console.print("\nThe buggy address belongs to the %s at %s", block.name, start);
        console.print(" which belongs to the cache kmalloc-%d of size %d", block.bytes, block.bytes);
        console.print(RULER);
        console.alarm();
    }

    private static String hex(int address) {
        return String.format(Locale.ROOT, "%08x", address);
    }

    private void print(String verb, Event event) {
        console.print(
                "\n%s by task %d (%s) on cpu %d at %d.%06ds:",
                verb,
                event.task.pid(),
                event.task.name(),
                event.cpu,
                event.time / Nanos.SECOND,
                event.time % Nanos.SECOND / Nanos.MICROSECOND);
        event.stack.forEach(frame -> console.print(" " + frame));
    }
}
