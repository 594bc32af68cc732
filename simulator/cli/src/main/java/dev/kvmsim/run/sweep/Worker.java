package dev.kvmsim.run.sweep;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.run.LoadedImage;
import dev.kvmsim.run.Planner;
import dev.kvmsim.run.Run;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.scenario.BadInput;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SequencedMap;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.apache.commons.io.FileUtils;
import org.jspecify.annotations.Nullable;

/** A process that makes a sweep's runs one at a time, so that whatever a run does to its JVM harms no other. */
public final class Worker {
    /** Marks an answer among whatever else the JVM prints. */
    static final String ANSWER = "kvm-sim-answer ";

    /** How many images of Linux stay loaded. */
    private static final int MOST_IMAGES = 4;

    /**
     * The answer to a request. The first, with nothing in it, says that the worker is ready.
     *
     * @param refusal why the sweep cannot go on, such as a full disk
     * @param hung whether the guest stopped taking steps; its thread is then still spinning
     */
    record Answer(@Nullable RunRecord record, @Nullable String refusal, boolean hung) {}

    /** Asks for a run of the cell at that position in the manifest. */
    record Request(int index, int cell, long seed) {}

    /** Writes the reports of a run whose files are kept. */
    @FunctionalInterface
    public interface Reporter {
        void write(Path directory, List<RunResult> results) throws IOException;
    }

    private final Path directory;
    private final Reporter reporter;
    private final RunArguments parser;
    private final PrintWriter out;
    private final Map<String, Planner> planners = new HashMap<>();

    /** The least recently used first. */
    private final SequencedMap<List<?>, LoadedImage> images = new LinkedHashMap<>();

    public Worker(Path directory, RunArguments parser, Reporter reporter, PrintWriter out) {
        this.reporter = reporter;
        this.directory = directory;
        this.parser = parser;
        this.out = out;
    }

    /** Answers requests, and ends the process the moment that they end: the sweep is then gone, even if by kill -9. */
    public void serve(InputStream in) throws InterruptedException {
        BlockingQueue<String> requests = new LinkedBlockingQueue<>();
        Thread.ofPlatform().name("requests").daemon().start(() -> {
            try {
                new BufferedReader(new InputStreamReader(in, UTF_8)).lines().forEach(requests::add);
            } finally {
                Runtime.getRuntime().halt(0);
            }
        });
        try {
            Manifest manifest = Manifest.read(directory);
            manifest.requireThisVersion(directory);
            answer(new Answer(null, null, false));
            while (true) {
                Request request = SweepJson.MAPPER.readValue(requests.take(), Request.class);
                answer(run(new Job(request.index(), manifest.cells().get(request.cell()), request.seed())));
            }
        } catch (IOException e) {
            answer(new Answer(null, new BadInput(directory, e).getMessage(), false));
        } catch (BadInput e) {
            answer(new Answer(null, e.getMessage(), false));
        }
    }

    private Answer run(Job job) throws IOException, InterruptedException {
        Cell cell = job.cell();
        RunPlan plan = planOf(cell, job.seed());
        Path folder = directory.resolve(job.folder());
        FileUtils.deleteDirectory(folder.toFile());
        Run run = new Run(plan, folder.resolve(plan.name()), cell.command(job.seed()));
        RunResult result = run.execute(thread -> {});
        if (result.digest() == null && result.verdict() != Verdict.ERROR) {
            return new Answer(null, null, true);
        }
        RunRecord record = RunRecord.of(job, result, cell.countsLines() ? run.blocksReached() : new BitSet());
        if (record.directory() == null) {
            FileUtils.deleteDirectory(folder.toFile());
        } else {
            reporter.write(folder, List.of(result));
        }
        return new Answer(record, null, false);
    }

    private RunPlan planOf(Cell cell, long seed) throws IOException {
        Cell.OnLinux linux = cell.linux();
        if (linux == null) {
            return planners.computeIfAbsent(cell.name(), name -> planner(cell)).plan(cell.scenario(), 1, seed);
        }
        List<?> key = Arrays.asList(linux.build(), linux.guest().workarounds());
        LoadedImage image = images.remove(key);
        if (images.size() == MOST_IMAGES) {
            images.pollFirstEntry();
        }
        image = image != null ? image : new SweepImages(directory).load(linux);
        images.put(key, image);
        return RunPlan.of(cell.scenario(), seed, linux.guest(), cell.name())
                .seeded(1, seed)
                .on(image);
    }

    private Planner planner(Cell cell) {
        Planner planner = parser.parse(cell.arguments()).planner();
        if (!Cell.checksumOf(planner.plan(cell.scenario(), 1, 0)).equals(cell.checksum())) {
            throw new BadInput(cell.name(), "its scenario, profile or other files have changed since the sweep began");
        }
        return planner;
    }

    private void answer(Answer answer) {
        out.println(ANSWER + SweepJson.line(answer));
        out.flush();
    }
}
