package dev.kvmsim.linux.symbols;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Structs by name. Where units differ, the first definition stands. */
final class Structs {
    private final Map<String, Integer> entriesByName = new HashMap<>();
    private final Map<Long, Long> definitions = new HashMap<>();
    private final TypeReader types;

    Structs(DebugInfo info) {
        Budget budget = info.budget();
        Map<Long, String> declared = new HashMap<>();
        for (Unit unit : info.units()) {
            Entries entry = info.entry(unit.firstEntry(), budget);
            while (entry.next(Tag.STRUCTURE_TYPE)) {
                if (entry.has(Attribute.NAME) && !entry.has(Attribute.DECLARATION)) {
                    entriesByName.putIfAbsent(entry.name(), entry.offset());
                } else if (entry.has(Attribute.NAME)) {
                    declared.put((long) entry.offset(), entry.name());
                }
            }
        }
        declared.forEach((offset, name) -> Optional.ofNullable(entriesByName.get(name))
                .ifPresent(defined -> definitions.put(offset, (long) defined)));
        types = new TypeReader(info, budget);
    }

    Optional<DataType> named(String name) {
        return Optional.ofNullable(entriesByName.get(name)).flatMap(this::at);
    }

    /** The type, of any kind, that the entry at this offset describes. */
    synchronized Optional<DataType> at(long offset) {
        try {
            // A file that only points to a struct may not have its definition.
            long defined = definitions.getOrDefault(offset, offset);
            return Optional.of(new DataType(types.at(defined), 0, this));
        } catch (MalformedException e) {
            return Optional.empty();
        }
    }
}
