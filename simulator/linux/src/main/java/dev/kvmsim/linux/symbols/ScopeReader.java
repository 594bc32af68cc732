package dev.kvmsim.linux.symbols;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds each unit's functions and inlined calls, leaving out those that the linker dropped. */
final class ScopeReader {
    /** In place of a range's start, this says that its end is the base of the ranges that follow. */
    private static final long NEW_BASE = 0xffff_ffffL;

    private record Span(int start, int end) {}

    private final DebugInfo info;
    private final Sections sections;
    private final Budget budget;
    private final AddressMap.Builder<Scopes.Range> ranges = new AddressMap.Builder<>();
    private final Map<Long, Scope.Function> functionsByEntry = new HashMap<>();

    /** By depth in the tree of entries, the scope that an entry's children are in. */
    private final @Nullable Scope[] enclosing = new Scope[Entries.MAX_DEPTH];

    ScopeReader(DebugInfo info, Sections sections, Budget budget) {
        this.info = info;
        this.sections = sections;
        this.budget = budget;
    }

    /** Reads a unit, given a walk that stands on its root. */
    void read(Entries entry, List<String> files) {
        String unit = SourceLine.normalise(entry.name());
        long base = entry.number(Attribute.LOW_PC);
        while (entry.next()) {
            Scope scope = enclosing[entry.depth() - 1];
            if (entry.tag() == Tag.SUBPROGRAM) {
                scope = add(entry, unit, base, files, null);
            } else if (entry.tag() == Tag.INLINED_SUBROUTINE && scope != null) {
                SourceLine site =
                        SourceLine.of(files, entry.number(Attribute.CALL_FILE), entry.number(Attribute.CALL_LINE));
                Frame frame = scope.frame(site.line() == 0 ? scope.function().declaration() : site);
                scope = add(entry, unit, base, files, new Scope.Call(scope, frame));
            }
            enclosing[entry.depth()] = scope;
        }
    }

    Scopes scopes() {
        return new Scopes(ranges.build());
    }

    private @Nullable Scope add(Entries entry, String unit, long base, List<String> files, Scope.@Nullable Call call) {
        List<Span> code = code(entry, base);
        if (code.isEmpty()) {
            return null;
        }
        int start = Integer.MAX_VALUE;
        for (Span span : code) {
            start = Math.min(start, span.start());
        }
        budget.spendOnObject();
        Scope scope = new Scope(function(entry, files), unit, start, call);
        for (Span span : code) {
            ranges.add(span.start(), new Scopes.Range(span.end(), scope));
        }
        return scope;
    }

    private List<Span> code(Entries entry, long unitBase) {
        List<Span> code = new ArrayList<>();
        if (entry.has(Attribute.HIGH_PC)) {
            long start = entry.number(Attribute.LOW_PC);
            long high = entry.number(Attribute.HIGH_PC);
            addIfLive(code, start, entry.form(Attribute.HIGH_PC) == Form.ADDR ? high : start + high);
        } else if (entry.has(Attribute.RANGES)) {
            Cursor in = new Cursor(sections.ranges, entry.number(Attribute.RANGES));
            long base = unitBase;
            for (long start = in.u32(), end = in.u32(); start != 0 || end != 0; start = in.u32(), end = in.u32()) {
                budget.spendOnObject();
                if (start == NEW_BASE) {
                    base = end;
                } else {
                    addIfLive(code, base + start, base + end);
                }
            }
        }
        return code;
    }

    private void addIfLive(List<Span> code, long start, long end) {
        if (sections.isCode(start, end)) {
            code.add(new Span((int) start, (int) end));
        }
    }

    /** A function that is inlined anywhere is described once, in an entry that all its copies refer to. */
    private Scope.Function function(Entries copy, List<String> files) {
        if (!copy.has(Attribute.ABSTRACT_ORIGIN)) {
            return describedBy(copy, files);
        }
        return functionsByEntry.computeIfAbsent(
                copy.reference(Attribute.ABSTRACT_ORIGIN), origin -> describedBy(info.entry(origin, budget), files));
    }

    private static Scope.Function describedBy(Entries entry, List<String> files) {
        return new Scope.Function(
                entry.name(),
                SourceLine.of(files, entry.number(Attribute.DECL_FILE), entry.number(Attribute.DECL_LINE)));
    }
}
