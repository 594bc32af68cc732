package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Nanos;
import java.util.List;
import java.util.regex.Pattern;

/** Does for the tests in C what only the stage can do or see. */
final class Requests {
    /** contracts/requests.c has the same order. */
    private enum Request {
        TAKE_DOWN,
        BRING_UP,
        RUN_IN_USER_MODE,
        COUNT_TICKS,
        SHRINK,
        SET_PARAMETER,
        COUNT_LINES,
        TAKE_REPORT
    }

    private static final long USER_MODE_NANOS = 200 * Nanos.MILLISECOND;

    /** Not the nohz_full CPU, whose tick a second task would restart. */
    private static final CpuMask HOME = CpuMask.of(cpu -> cpu < 3);

    private final Stage stage;
    private final Kernel kernel;
    private final List<String> lines;
    private long expectedAlarms;

    Requests(Stage stage, List<String> lines) {
        this.stage = stage;
        this.lines = lines;
        kernel = stage.kernel();
    }

    /** The body of a task, which never ends. */
    void serve() {
        Threads threads = stage.threads();
        while (true) {
            kernel.scheduler().setAffinity(kernel.current(), HOME);
            long question = threads.call(threads.entry("await_request"));
            long result = answer(Request.values()[(int) (question >>> Integer.SIZE)], (int) question);
            threads.call(threads.entry("answer_request"), result);
        }
    }

    boolean hasUnexpectedReport() {
        return kernel.console().alarms() > expectedAlarms;
    }

    private long answer(Request request, int argument) {
        return switch (request) {
            case TAKE_DOWN -> kernel.hotplug().takeDown(argument).errno();
            case BRING_UP -> kernel.hotplug().bringUp(argument).errno();
            case RUN_IN_USER_MODE -> {
                kernel.scheduler().setAffinity(kernel.current(), CpuMask.only(argument));
                kernel.interrupts().runInUserMode(USER_MODE_NANOS);
                yield 0;
            }
            case COUNT_TICKS -> kernel.statistics(argument).ticks();
            case SHRINK -> {
                stage.shrink();
                yield 0;
            }
            case SET_PARAMETER -> stage.boot().apply(stage.memory().string(argument)) == Boot.Outcome.SET ? 1 : 0;
            case COUNT_LINES -> countLines(argument);
            case TAKE_REPORT -> {
                boolean reported = hasUnexpectedReport() && countLines(argument) > 0;
                expectedAlarms = kernel.console().alarms();
                yield reported ? 1 : 0;
            }
        };
    }

    private long countLines(int pattern) {
        return lines.stream()
                .map(line -> line.substring(line.indexOf("] ") + 2))
                .filter(Pattern.compile(stage.memory().string(pattern)).asPredicate())
                .count();
    }
}
