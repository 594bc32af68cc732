package dev.kvmsim.linux.symbols;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The shape that many entries share: their tag, and which attributes they have in which forms. */
final class Abbreviation {
    private static final int MAX_ATTRIBUTES = 32;

    final int tag;
    final boolean hasChildren;
    private final int[] attributes;
    private final Form[] forms;

    /** The size of all the values, if fixed. That of nearly every type's is, so types are passed over in a step. */
    private final int size;

    private Abbreviation(Cursor in, Budget budget) {
        tag = (int) in.uleb();
        hasChildren = in.u8() != 0;
        int[] names = new int[MAX_ATTRIBUTES];
        Form[] encodings = new Form[MAX_ATTRIBUTES];
        int count = 0;
        int total = 0;
        for (long name = in.uleb(), code = in.uleb(); name != 0; name = in.uleb(), code = in.uleb()) {
            if (count == MAX_ATTRIBUTES) {
                throw new MalformedException("an entry has more than " + MAX_ATTRIBUTES + " attributes");
            }
            Form form = Form.of(code);
            total = total == Form.VARIES || form.size == Form.VARIES ? Form.VARIES : total + form.size;
            names[count] = (int) name;
            encodings[count++] = form;
        }
        budget.spendOnObject();
        budget.spend(8 * count);
        attributes = Arrays.copyOf(names, count);
        forms = Arrays.copyOf(encodings, count);
        size = total;
    }

    /** Reads a unit's table, which has code 1 at index 0. */
    static List<Abbreviation> table(Cursor in, Budget budget) {
        List<Abbreviation> table = new ArrayList<>();
        for (long code = in.uleb(); code != 0; code = in.uleb()) {
            if (code != table.size() + 1L) {
                throw new MalformedException("abbreviations are not numbered in order");
            }
            table.add(new Abbreviation(in, budget));
        }
        return table;
    }

    boolean has(int attribute) {
        for (int candidate : attributes) {
            if (candidate == attribute) {
                return true;
            }
        }
        return false;
    }

    /** Moves from an entry's first value to that of an attribute, and returns its form. */
    Form seek(Cursor values, int attribute) {
        for (int i = 0; i < attributes.length; i++) {
            if (attributes[i] == attribute) {
                return forms[i];
            }
            forms[i].skip(values);
        }
        throw new MalformedException("an entry lacks attribute 0x" + Integer.toHexString(attribute));
    }

    void skip(Cursor values) {
        if (size != Form.VARIES) {
            values.skip(size);
            return;
        }
        for (Form form : forms) {
            form.skip(values);
        }
    }
}
