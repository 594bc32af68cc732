package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.kernel.Crash;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.PerCpu;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.linux.code.Program;
import dev.kvmsim.linux.memory.AddressMap;
import dev.kvmsim.linux.memory.Import;
import dev.kvmsim.linux.memory.LinearMemory;
import dev.kvmsim.linux.memory.Remedy;
import dev.kvmsim.machine.Fiber;
import java.util.HashSet;
import java.util.OptionalInt;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The C's printk(), warnings and dumps. */
@SuppressWarnings("DoNotCallSuggester") // Some imports never return, and the C must call them.
public final class ConsoleService {
    /** A level, which the console does not show, or the mark of a line that goes on from the last call. */
    private static final Pattern PREFIX = Pattern.compile("\u0001[0-7cd]");

    private static final String CONTINUES = "\u0001c";

    /** The lines that begin a report of a failure. They end the test early; the verdict is the analyser's. */
    private static final Pattern ALARMING = Pattern.compile(
            "WARNING: |BUG: |INFO: .*(detected (expedited )?stall|non-static key)|kthread (starved|timer wakeup)|has failed boot-time");

    /** printk() takes no simulated time, so a loop of it could otherwise fill the host's disk. */
    private static final int MOST_LINES = 200_000;

    private static final int LONGEST_LINE = 1_024;

    private final Kernel kernel;
    private final Console console;
    private final Program program;
    private final FindingService findings;
    private final LinearMemory memory;
    private final Threads threads;

    /** Each CPU's line that has yet to end. */
    private final PerCpu<StringBuilder> unfinished;

    /** The console also warns only once, but walks the stack to find that out, which a loop of warnings cannot afford. */
    private final Set<String> warned = new HashSet<>();

    /** The task that last printed on each CPU. */
    private final @Nullable Task[] printers;

    private int lines;

    ConsoleService(Kernel kernel, Program program, FindingService findings, LinearMemory memory, Threads threads) {
        this.findings = findings;
        this.kernel = kernel;
        this.program = program;
        this.memory = memory;
        this.threads = threads;
        console = kernel.console();
        unfinished = kernel.perCpu(cpu -> new StringBuilder());
        printers = new Task[kernel.possibleCpus()];
    }

    private String text(int format, int arguments) {
        return Printf.format(program.image(), memory, format, arguments);
    }

    @Import("sim_printk")
    public void printk(int format, int arguments) {
        if (lines > MOST_LINES) {
            return;
        }
        String text = text(format, arguments);
        bringLineAlong();
        if (!text.startsWith(CONTINUES)) {
            endLine();
        }
        StringBuilder line = unfinished.local().append(PREFIX.matcher(text).replaceAll(""));
        for (int end = line.indexOf("\n"); end >= 0; end = line.indexOf("\n")) {
            print(line.substring(0, end));
            line.delete(0, end + 1);
        }
        if (line.length() > LONGEST_LINE) {
            endLine();
        }
    }

    /** A task may move to another CPU in the middle of a line. */
    private void bringLineAlong() {
        int here = kernel.machine().cpu();
        for (int cpu = 0; cpu < printers.length; cpu++) {
            StringBuilder left = unfinished.of(cpu);
            if (cpu != here && printers[cpu] == kernel.current() && !left.isEmpty()) {
                endLine();
                unfinished.local().append(left);
                left.setLength(0);
            }
        }
        printers[here] = kernel.current();
    }

    private void endLine() {
        StringBuilder line = unfinished.local();
        if (!line.isEmpty()) {
            print(line.toString());
            line.setLength(0);
        }
    }

    private void print(String line) {
        if (++lines > MOST_LINES) {
            console.bug("printk flood: the C has printed " + MOST_LINES + " lines, and the rest are dropped");
            return;
        }
        console.print(line);
        if (ALARMING.matcher(line).find()) {
            console.alarm();
        }
    }

    @Import("sim_format")
    public int format(int buffer, int size, int format, int arguments) {
        return memory.putString(buffer, size, text(format, arguments));
    }

    @Import("sim_warn")
    public void warn(int file, int line, int format, int arguments) {
        endLine();
        if (!warned.add(memory.string(file) + ":" + line) || findings.appliesHere(Remedy.IGNORE_WARNINGS)) {
            return;
        }
        console.warnInC(
                memory.string(file),
                line,
                PREFIX.matcher(text(format, arguments)).replaceAll(""));
    }

    @Import("sim_bug")
    public void bug(int file, int line) {
        endLine();
        throw Crash.oops("kernel BUG at " + memory.string(file) + ":" + line + "!");
    }

    @Import("sim_panic")
    public void panic(int format, int arguments) {
        endLine();
        throw Crash.oops(
                "Kernel panic - not syncing: " + text(format, arguments).strip());
    }

    @Import("sim_unsupported")
    public void unsupported(int what) {
        throw Crash.unsupported("kvm-sim does not simulate " + memory.string(what));
    }

    @Import("sim_dump_stack")
    public void dumpStack() {
        if (mayDump()) {
            console.dumpStack();
        }
    }

    @Import("sim_show_task")
    public void showTask(int task) {
        if (mayDump()) {
            console.showTask(threads.taskAt(task));
        }
    }

    @Import("sim_show_cpu")
    public void showCpu(int cpu) {
        if (mayDump()) {
            console.showCpu(Cpus.checked(kernel, cpu));
        }
    }

    /** Counts a call trace as the lines that it will take at most. */
    private boolean mayDump() {
        endLine();
        lines += lines + Console.MAX_FRAMES < MOST_LINES ? Console.MAX_FRAMES : 0;
        return lines + Console.MAX_FRAMES < MOST_LINES;
    }

    /** Fills an array with the places of the C on this stack, and returns how many there are. */
    @Import("sim_save_stack")
    public int saveStack(int array, int most, int skip) {
        int[] places = Fiber.currentFrames().stream()
                .map(program::placeOf)
                .flatMapToInt(OptionalInt::stream)
                .skip(Math.max(0, skip))
                .limit(Math.max(0, most))
                .toArray();
        for (int i = 0; i < places.length; i++) {
            memory.putInt(array + i * Integer.BYTES, AddressMap.PLACES + places[i]);
        }
        return places.length;
    }
}
