package dev.kvmsim.linux.memory;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks the method that stands for one of the image's undefined functions. It takes that function's arguments. A static
 * one then takes their dependency tag, the caller's place and its {@link Registers}; any other may take the registers.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Import {
    /** The function's name in C. */
    String value();
}
