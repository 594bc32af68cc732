package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Crash;
import dev.kvmsim.kernel.Symbolizer;
import dev.kvmsim.linux.code.Program;
import java.util.List;
import java.util.OptionalInt;

/** Shows the frames of compiled C as its functions and lines, and leaves out those that only carry calls across. */
record CallTraces(Program program) implements Symbolizer {
    private static final String PLUMBING = "dev.kvmsim.linux.";

    @Override
    public List<StackTraceElement> resolve(StackTraceElement frame) {
        OptionalInt place = program.placeOf(frame);
        if (place.isEmpty()) {
            String owner = frame.getClassName();
            return owner.startsWith(PLUMBING) || owner.equals(Crash.class.getName()) ? List.of() : List.of(frame);
        }
        return program.image().frames(place.getAsInt()).stream()
                .map(each -> Symbolizer.frameOfC(each.function(), each.file(), each.line(), each.inlined()))
                .toList();
    }
}
