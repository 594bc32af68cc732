package dev.kvmsim.linux.symbols;

import java.util.Optional;

/** A walk over an entry and its descendants, parents first. It decodes only the attributes that are asked for. */
final class Entries {
    static final int MAX_DEPTH = 1024;

    private final byte[] info;
    private final byte[] strings;
    private final Unit unit;
    private final Budget budget;
    private final Cursor in;

    private Abbreviation abbreviation;
    private int offset;
    private int firstValue;
    private int depth;
    private int nextDepth;

    Entries(byte[] info, byte[] strings, Unit unit, long start, Budget budget) {
        this.info = info;
        this.strings = strings;
        this.unit = unit;
        this.budget = budget;
        in = new Cursor(info, start, unit.end());
        offset = in.position();
        abbreviation = enter(in.uleb());
    }

    /** Moves to the next descendant, if there is one. */
    boolean next() {
        while (nextDepth > 0) {
            offset = in.position();
            long code = in.uleb();
            if (code != 0) {
                abbreviation = enter(code);
                return true;
            }
            nextDepth--;
        }
        return false;
    }

    /** Moves to the next descendant that has this tag, if there is one. */
    boolean next(int tag) {
        while (next()) {
            if (abbreviation.tag == tag) {
                return true;
            }
        }
        return false;
    }

    private Abbreviation enter(long code) {
        Abbreviation shape = unit.abbreviation(code);
        firstValue = in.position();
        shape.skip(in);
        budget.spend(in.position() - offset);
        depth = nextDepth;
        if (shape.hasChildren && ++nextDepth == MAX_DEPTH) {
            throw new MalformedException("entries nest " + MAX_DEPTH + " deep");
        }
        return shape;
    }

    int offset() {
        return offset;
    }

    /** How far below the walk's first entry this one is. */
    int depth() {
        return depth;
    }

    int tag() {
        return abbreviation.tag;
    }

    boolean has(int attribute) {
        return abbreviation.has(attribute);
    }

    Form form(int attribute) {
        return abbreviation.seek(values(), attribute);
    }

    /** An attribute's value, or 0 if the entry lacks it. */
    long number(int attribute) {
        if (!has(attribute)) {
            return 0;
        }
        Cursor values = values();
        return abbreviation.seek(values, attribute).number(values);
    }

    /** The offset of the entry that an attribute refers to. */
    long reference(int attribute) {
        Cursor values = values();
        Form form = abbreviation.seek(values, attribute);
        return form.number(values) + (form == Form.REF_ADDR ? 0 : unit.start());
    }

    /** An attribute's expression, if it is one and not, say, a list of locations. */
    Optional<Cursor> expression(int attribute) {
        if (!has(attribute)) {
            return Optional.empty();
        }
        Cursor values = values();
        Form form = abbreviation.seek(values, attribute);
        return form.isBlock() ? Optional.of(values.take(form.number(values))) : Optional.empty();
    }

    /** The entry's name, or "". */
    String name() {
        if (!has(Attribute.NAME)) {
            return "";
        }
        Cursor values = values();
        Form form = abbreviation.seek(values, Attribute.NAME);
        String name = (form == Form.STRING ? values : new Cursor(strings, form.number(values))).string();
        budget.spend(name.length());
        return name;
    }

    private Cursor values() {
        return new Cursor(info, firstValue, unit.end());
    }
}
