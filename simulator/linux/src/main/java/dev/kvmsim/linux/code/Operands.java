package dev.kvmsim.linux.code;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.InstructionAdapter;

/**
 * The operand stack of one function as it is translated, and the dependency tags of what is on it.
 *
 * <p>A load whose address was computed from an earlier load is ordered after that one, however the address was made. So
 * each value has a tag at run time (see {@link Registers#dependency}), which is the OR of its sources' tags. Only
 * variables and fresh results have a slot for one: an operand just remembers which slots its tag is made of.
 */
final class Operands {
    /** A value on the stack. */
    record Operand(Type type, Set<Integer> tags) {}

    private final InstructionAdapter code;
    private final int firstSpareSlot;
    private final List<Operand> stack = new ArrayList<>();

    Operands(InstructionAdapter code, int firstSpareSlot) {
        this.code = code;
        this.firstSpareSlot = firstSpareSlot;
    }

    int height() {
        return stack.size();
    }

    void truncate(int height) {
        stack.subList(height, stack.size()).clear();
    }

    void push(Type type, Set<Integer> tags) {
        stack.add(new Operand(type, tags));
    }

    Operand pop() {
        return stack.removeLast();
    }

    /** Pops {@code count} operands, and returns the slots of all their tags. */
    Set<Integer> popTags(int count) {
        Set<Integer> tags = new TreeSet<>();
        for (int i = 0; i < count; i++) {
            tags.addAll(pop().tags);
        }
        return tags;
    }

    /** Emits code that pushes the tag. */
    void emitTag(Set<Integer> tags) {
        if (tags.isEmpty()) {
            code.iconst(0);
        }
        boolean first = true;
        for (int slot : tags) {
            code.load(slot, Type.INT_TYPE);
            if (!first) {
                code.or(Type.INT_TYPE);
            }
            first = false;
        }
    }

    /** Pushes a result whose tag the emitted code has just put on top of it. */
    void pushWithEmittedTag(Type type) {
        int slot = spareSlot();
        code.store(slot, Type.INT_TYPE);
        push(type, Set.of(slot));
    }

    /** Emits code that sets a variable's tag. Operands that were made of its old one keep that. */
    void assignTag(int slot, Set<Integer> tags) {
        if (tags.equals(Set.of(slot))) {
            return;
        }
        emitTag(tags);
        if (isInUse(slot)) {
            int copy = spareSlot();
            code.load(slot, Type.INT_TYPE);
            code.store(copy, Type.INT_TYPE);
            stack.replaceAll(operand -> new Operand(
                    operand.type,
                    operand.tags.stream()
                            .map(each -> each == slot ? copy : each)
                            .collect(Collectors.toCollection(TreeSet::new))));
        }
        code.store(slot, Type.INT_TYPE);
    }

    private boolean isInUse(int slot) {
        return stack.stream().anyMatch(operand -> operand.tags.contains(slot));
    }

    private int spareSlot() {
        int slot = firstSpareSlot;
        while (isInUse(slot)) {
            slot++;
        }
        return slot;
    }
}
