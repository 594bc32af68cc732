package dev.kvmsim.command;

import dev.kvmsim.linux.build.BuildProgress;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.text.Printable;
import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.Map;

/** Shows how far the builds of Linux have come: a line for each step, and a count of the files compiled. */
final class BuildDisplay implements BuildProgress {
    private static final long PLAIN_INTERVAL_NANOS = 10 * Nanos.SECOND;
    private static final String ERASE_LINE = "\r\033[K";

    private final PrintWriter err;
    /** The terminal's width, which the launcher finds; 0 off a terminal. */
    private final int columns = Integer.getInteger("kvmsim.columns", 0);

    private final Map<String, String> counts = new LinkedHashMap<>();
    private long lastLineNanos = System.nanoTime();
    private boolean drawn;

    BuildDisplay(PrintWriter err) {
        this.err = err;
    }

    @Override
    public void began(String step) {
        println("kvm-sim: " + step);
    }

    @Override
    public synchronized void compiled(String image, int done, int total) {
        counts.put(image, image + " " + done + "/" + total);
        if (done == total) {
            counts.remove(image);
        }
        String status = "kvm-sim: compiled " + String.join("  ", counts.values());
        if (counts.isEmpty()) {
            erase();
        } else if (columns > 0) {
            err.print(ERASE_LINE + status.substring(0, Math.min(status.length(), columns - 1)));
            err.flush();
            drawn = true;
        } else if (System.nanoTime() - lastLineNanos >= PLAIN_INTERVAL_NANOS) {
            println(status);
        }
    }

    @Override
    public synchronized void warned(String diagnostics) {
        diagnostics.lines().forEach(this::println);
    }

    void note(String note) {
        println("kvm-sim: note: " + note);
    }

    /** Leaves the terminal's line to whatever is printed next. */
    synchronized void erase() {
        if (drawn) {
            err.print(ERASE_LINE);
            err.flush();
            drawn = false;
        }
    }

    private synchronized void println(String line) {
        erase();
        err.println(Printable.of(line, 1_000));
        err.flush();
        lastLineNanos = System.nanoTime();
    }
}
