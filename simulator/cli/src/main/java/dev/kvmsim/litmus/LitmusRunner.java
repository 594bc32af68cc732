package dev.kvmsim.litmus;

import dev.kvmsim.machine.strategy.SeededRandom;
import dev.kvmsim.text.TextFile;
import dev.kvmsim.text.UnreadableText;
import java.nio.file.Path;

/** Runs a litmus test. The result depends on the test and the options alone. */
public final class LitmusRunner {
    private LitmusRunner() {}

    public static LitmusResult run(Path file, LitmusOptions options) {
        try {
            return run(file.toString(), TextFile.read(file), options);
        } catch (UnreadableText e) {
            return LitmusResult.refused(file.toString(), String.valueOf(e.getMessage()));
        }
    }

    static LitmusResult run(String file, String text, LitmusOptions options) {
        Litmus test;
        try {
            test = LitmusParser.parse(text);
        } catch (Refusal refusal) {
            return LitmusResult.refused(file, refusal.describe(file));
        }
        SeededRandom random = new SeededRandom(options.seed());
        Tally tally = new Tally(test);
        Search search = new Search(test, tally, options, random);
        while (!search.isOver()) {
            new Bench(test, search, options.profile(), random).run();
        }
        return tally.result(file);
    }
}
