package dev.kvmsim.run.sweep;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.run.Version;
import dev.kvmsim.run.results.AtomicFile;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Durations;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.BitSet;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.FileUtils;
import org.jspecify.annotations.Nullable;

/** Makes one run at a time in a worker, and replaces the worker when a run has crashed it, hung it or filled it. */
final class Slot implements AutoCloseable {
    private static final Duration START_PATIENCE = Duration.ofMinutes(10);

    private final Path directory;
    private final Manifest manifest;
    private final Relaunch relaunch;
    private final Stop stop;
    private @Nullable WorkerProcess worker;

    Slot(Path directory, Manifest manifest, Relaunch relaunch, Stop stop) {
        this.directory = directory;
        this.manifest = manifest;
        this.relaunch = relaunch;
        this.stop = stop;
    }

    /** Empty if the sweep was stopped first. Throws {@link BadInput} if no run can be made. */
    Optional<RunRecord> run(Job job) throws IOException, InterruptedException {
        Duration timeout = manifest.limits().timeout(job.cell());
        // A worker can be killed from outside, so only its second death is put down to the run.
        for (int deaths = 0; !stop.isDue(); deaths++) {
            long start = System.nanoTime();
            boolean isNew = worker == null;
            WorkerProcess process = worker == null ? new WorkerProcess(directory, manifest, relaunch) : worker;
            worker = process;
            WorkerProcess.Reply reply = isNew ? await(process, START_PATIENCE) : null;
            boolean started = reply == null || reply instanceof WorkerProcess.Reply.Answered;
            if (reply == null || started) {
                process.send(new Worker.Request(job.index(), manifest.cells().indexOf(job.cell()), job.seed()));
                reply = await(process, timeout);
            }
            if (reply instanceof WorkerProcess.Reply.Answered answered
                    && !answered.answer().hung()) {
                return Optional.of(requireNonNull(answered.answer().record()));
            }
            close();
            // Ctrl-C and scancel reach the worker too, and may reach it first.
            if (stop.await(Duration.ofMillis(500)) || (reply instanceof WorkerProcess.Reply.Died && deaths == 0)) {
                continue;
            }
            if (!started) {
                throw new BadInput(
                        "a worker's JVM did not start", process.output().replace('\n', ' '));
            }
            return Optional.of(error(job, cause(reply, process.output(), timeout), process.output(), start));
        }
        close();
        FileUtils.deleteDirectory(directory.resolve(job.folder()).toFile());
        return Optional.empty();
    }

    private WorkerProcess.Reply await(WorkerProcess process, Duration patience) throws InterruptedException {
        WorkerProcess.Reply reply = process.await(patience, stop::isDue);
        if (reply instanceof WorkerProcess.Reply.Answered answered
                && answered.answer().refusal() != null) {
            throw new BadInput("the sweep stopped", answered.answer().refusal());
        }
        return reply;
    }

    private static String cause(WorkerProcess.Reply reply, String output, Duration timeout) {
        return switch (reply) {
            case WorkerProcess.Reply.Answered hung -> "hung: the guest loops without an access to the machine";
            case WorkerProcess.Reply.Silent silent ->
                "timed out: it had not ended after " + Durations.format(timeout.toSeconds()) + " of wall-clock time";
            case WorkerProcess.Reply.Died died ->
                output.contains("OutOfMemoryError")
                        ? "out of memory: it needs more than the plan's heapMB"
                        : "crashed: its JVM ended with status " + died.status();
        };
    }

    /** Leaves the console as far as it got, beside a result that says why it ends there. */
    private RunRecord error(Job job, String cause, String output, long startNanos) throws IOException {
        String scenario = job.cell().scenario();
        Path run = Files.createDirectories(directory.resolve(job.folder()).resolve(scenario));
        AtomicFile.write(run.resolve("error.txt"), cause + "\n" + output + "\n");
        ObjectNode fields = SweepJson.MAPPER
                .createObjectNode()
                .put("format", ResultFiles.FORMAT)
                .put("scenario", scenario)
                .put("seed", job.seed())
                .put("verdict", Verdict.ERROR.name())
                .put("wallSeconds", TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos) / 1e3)
                .put("version", Version.CURRENT)
                .put("error", cause);
        job.cell().command(job.seed()).forEach(fields.putArray("command")::add);
        RunResult result = SweepJson.MAPPER.treeToValue(fields, RunResult.class);
        ResultFiles.write(run, result);
        return RunRecord.of(job, result, new BitSet());
    }

    @Override
    public void close() {
        if (worker != null) {
            worker.close();
            worker = null;
        }
    }
}
