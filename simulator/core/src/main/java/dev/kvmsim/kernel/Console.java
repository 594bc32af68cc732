package dev.kvmsim.kernel;

import dev.kvmsim.machine.Api;
import dev.kvmsim.machine.Fiber;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** printk and WARN. Lines carry the simulated time and nothing of the host, so a seed's log is always the same. */
@Api
public final class Console {
    public static final int MAX_FRAMES = 32;

    private final Kernel kernel;
    private final Machine machine;
    private final List<Consumer<String>> sinks = new ArrayList<>();
    private final Set<String> warned = new HashSet<>();
    private final List<Runnable> alarmHandlers = new ArrayList<>();
    private Symbolizer symbolizer = Symbolizer.NONE;
    private long alarms;
    private volatile boolean alarmed;

    Console(Kernel kernel, Consumer<String> sink) {
        this.kernel = kernel;
        machine = kernel.machine();
        sinks.add(sink);
    }

    /** Also sends every later line to {@code sink}. */
    public void tee(Consumer<String> sink) {
        sinks.add(sink);
    }

    public Symbolizer symbolizer() {
        return symbolizer;
    }

    public void setSymbolizer(Symbolizer symbolizer) {
        this.symbolizer = symbolizer;
    }

    /** Prints one line. It takes no simulated time. */
    @Api
    public void print(String text) {
        long now = machine.now();
        machine.record(now + text.hashCode());
        String stamp =
                String.format(Locale.ROOT, "[%5d.%06d] ", now / Nanos.SECOND, now % Nanos.SECOND / Nanos.MICROSECOND);
        for (String line : text.split("\n", -1)) {
            sinks.forEach(sink -> sink.accept(stamp + line));
        }
    }

    @SuppressWarnings("AnnotateFormatMethod") // That annotation would be a dependency.
    public void print(String format, Object first, Object... rest) {
        print(String.format(
                Locale.ROOT,
                format,
                Stream.concat(Stream.of(first), Stream.of(rest)).toArray()));
    }

    /** Adds one who hears that something has gone wrong. The handler must make no access. */
    public void onAlarm(Runnable handler) {
        alarmHandlers.add(handler);
    }

    /** Says that what was just printed means a failure. Warnings do so by themselves. */
    public void alarm() {
        alarms++;
        alarmed = true;
        alarmHandlers.forEach(Runnable::run);
    }

    public long alarms() {
        return alarms;
    }

    /** Whether there has been any. Any host thread may ask. */
    public boolean isAlarmed() {
        return alarmed;
    }

    /** {@code WARN_ONCE}: reports {@code message} the first time that the condition holds here, and returns it. */
    @Api
    public boolean warnIf(boolean condition, String message) {
        if (condition) {
            warn(message);
        }
        return condition;
    }

    /** Warns, once for each line of source that calls this. */
    public void warn(String message) {
        List<StackTraceElement> frames = callers();
        String where = location(frames.getFirst()) + " " + function(frames.getFirst());
        if (warned.add(where)) {
            printWarning(List.of(message), where, List.of(), frames);
        }
    }

    /** Warns with a fixed text in place of the line of source, once for each such text. */
    public void warnAt(String where, List<String> details) {
        if (warned.add(where)) {
            printWarning(List.of(), where, details, callers());
        }
    }

    /** {@code WARN()} in C, once for each line. The message may be empty. */
    public void warnInC(String file, int line, String message) {
        List<StackTraceElement> frames = callers().stream()
                .dropWhile(frame -> frame.getMethodName().equals("warn_slowpath_fmt"))
                .toList();
        String where = file + ":" + line + " " + function(frames.getFirst());
        if (warned.add(where)) {
            printWarning(message.lines().toList(), where, List.of(), frames);
        }
    }

    private void printWarning(List<String> before, String where, List<String> after, List<StackTraceElement> frames) {
        print("------------[ cut here ]------------");
        before.forEach(this::print);
        print("WARNING: CPU: %d PID: %d at %s", machine.cpu(), kernel.current().pid(), where);
        after.forEach(this::print);
        printStack(frames);
        print("---[ end trace 0000000000000000 ]---");
        alarm();
    }

    /** Reports a broken rule of the kernel, once for each message. */
    public void bug(String message) {
        if (warned.add(message)) {
            print("BUG: " + message);
            dumpStack();
            alarm();
        }
    }

    public void oops(Throwable cause) {
        List<StackTraceElement> frames = symbolizer.resolveAll(Fiber.within(cause.getStackTrace()));
        if (cause instanceof Crash crash) {
            printCrash(crash, frames);
            return;
        }
        String place = describe(frames).stream()
                .findFirst()
                .map(frame -> ", in " + frame)
                .orElse("");
        print("Oops: " + cause + place);
        printStack(frames);
        print("Kernel panic - not syncing: Fatal exception");
    }

    private void printCrash(Crash crash, List<StackTraceElement> frames) {
        if (!crash.isOfGuest()) {
            String caller =
                    placeInC(frames).map(place -> "; it is needed by " + place).orElse("");
            print("kvm-sim: cannot go on: " + crash.getMessage() + caller);
            return;
        }
        print(String.valueOf(crash.getMessage()));
        placeInC(frames).ifPresent(place -> print("RIP: " + place));
        printStack(frames);
        print("Kernel panic - not syncing: Fatal exception");
    }

    /** The function and line of C that a task is at, if it is in C. */
    public Optional<String> placeInC(Task task) {
        return placeInC(framesOf(task));
    }

    /** A task's frames, as {@link #describe} gives them. */
    public List<String> stackOf(Task task) {
        return describe(framesOf(task));
    }

    /** Prefers the line of the tree, or of the user's own file, to that of the glue which it called. */
    private static Optional<String> placeInC(List<StackTraceElement> frames) {
        List<StackTraceElement> inC = frames.stream()
                .filter(frame -> Symbolizer.isC(frame) && !Symbolizer.isPrimitive(String.valueOf(frame.getFileName())))
                .toList();
        return Stream.concat(inC.stream().filter(frame -> !location(frame).startsWith("kvm-sim/glue/")), inC.stream())
                .findFirst()
                .map(frame -> function(frame) + " " + location(frame));
    }

    public void dumpStack() {
        printStack(callers());
    }

    private List<StackTraceElement> callers() {
        return symbolizer.resolveAll(Fiber.currentFrames()).stream()
                .dropWhile(frame -> frame.getClassName().equals(Fiber.class.getName())
                        || frame.getClassName().equals(Console.class.getName()))
                .toList();
    }

    private void printStack(List<StackTraceElement> frames) {
        Task task = kernel.current();
        print("CPU: %d UID: 0 PID: %d Comm: %s Not tainted kvm-sim", machine.cpu(), task.pid(), task.name());
        printFrames(frames);
    }

    /** Prints a task's state and stack, as {@code sched_show_task()} does. */
    public void showTask(Task task) {
        String state =
                task.isRunning() ? "R  running task" : task.onRunQueue ? "R  runnable" : task.isDead() ? "X" : "S";
        print("task:%-15s state:%s pid:%d cpu:%d prio:%d", task.name(), state, task.pid(), task.cpu(), task.priority());
        printFrames(framesOf(task));
    }

    private List<StackTraceElement> framesOf(Task task) {
        return kernel.isOnHostStack(task) ? callers() : symbolizer.resolveAll(task.fiber.frames());
    }

    /** Prints what a CPU is running. */
    public void showCpu(int cpu) {
        print("Task dump for CPU %d:", cpu);
        showTask(kernel.cpus[cpu].current);
    }

    private void printFrames(List<StackTraceElement> frames) {
        print("Call Trace:");
        describe(frames).forEach(frame -> print(" " + frame));
    }

    /** The guest's frames as a call trace shows them: the function, a space, and the line of source. */
    public static List<String> describe(List<StackTraceElement> frames) {
        return frames.stream()
                .filter(Console::isGuestCode)
                .limit(MAX_FRAMES)
                .map(frame -> function(frame) + " " + location(frame)
                        + (frame.getClassName().equals(Symbolizer.INLINED_C) ? " [inline]" : ""))
                .toList();
    }

    /** The JDK's frames differ between releases, and the machine's say nothing about the guest. */
    private static boolean isGuestCode(StackTraceElement frame) {
        String name = frame.getClassName();
        return !name.startsWith("java.")
                && !name.startsWith("jdk.")
                && !name.startsWith(Machine.class.getPackageName());
    }

    private static String function(StackTraceElement frame) {
        if (Symbolizer.isC(frame)) {
            return frame.getMethodName();
        }
        return frame.getClassName().substring(frame.getClassName().lastIndexOf('.') + 1) + "." + frame.getMethodName();
    }

    private static String location(StackTraceElement frame) {
        return frame.getFileName() + ":" + frame.getLineNumber();
    }
}
