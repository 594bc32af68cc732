package dev.kvmsim.linux.symbols;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One copy of a function's code: out of line, or inlined at one call.
 *
 * @param start its lowest code offset
 * @param call where it was inlined, if it was
 */
record Scope(
        Function function, String unit, int start, @Nullable Call call) {
    record Function(String name, SourceLine declaration) {}

    /** A call's scope and its frame there, which all the instructions under the call share. */
    record Call(Scope caller, Frame frame) {}

    Frame frame(SourceLine source) {
        return new Frame(function.name(), source.file(), source.line(), call != null);
    }

    /** The frames of a line in this scope, innermost first. */
    List<Frame> frames(SourceLine source) {
        int count = 1;
        for (Call outer = call; outer != null; outer = outer.caller.call) {
            count++;
        }
        Frame[] frames = new Frame[count];
        frames[0] = frame(source);
        int next = 1;
        for (Call outer = call; outer != null; outer = outer.caller.call) {
            frames[next++] = outer.frame;
        }
        return List.of(frames);
    }
}
