package dev.kvmsim.litmus;

import dev.kvmsim.litmus.Primitive.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** One process of a test as a C function, which takes the address of the test's variables. See litmus.h. */
final class CompiledProcess {
    /** A call in the text, and the variable that it names if that is known before the run, or else -1. */
    record Call(Kind kind, int variable) {}

    final String name;
    final String source;
    final List<Call> calls = new ArrayList<>();

    private final int process;
    private final Litmus.Code code;
    private final int variables;
    private final List<Token> tokens;

    CompiledProcess(String name, Litmus test, int process, List<Token> tokens) {
        this.name = name;
        this.process = process;
        this.tokens = tokens;
        code = test.processes().get(process);
        variables = test.variables().size();
        StringBuilder text = new StringBuilder("void SIM_ENTRY(" + name + ")(long base)\n{\n");
        for (int i = 0; i < code.registers(); i++) {
            int variable = variableIn(i);
            text.append("long r%d = %s;\n"
                    .formatted(
                            i,
                            variable < 0 ? code.initial().getOrDefault(i, 0L) : "base + " + variable * Integer.BYTES));
        }
        text.append(statement(code.body())).append("done: __maybe_unused;\n");
        test.probes().stream()
                .filter(probe -> probe.process() == process && probe.index() < code.registers())
                .forEach(probe -> text.append(
                        "litmus_set(&litmus_registers[%d][%d], r%2$d);\n".formatted(process, probe.index())));
        source = text + "}\n";
    }

    private int variableIn(int register) {
        return Addresses.variableAt(code.initial().getOrDefault(register, 0L), variables);
    }

    private String statement(Statement statement) {
        return switch (statement) {
            case Statement.Evaluate evaluate -> "(void)" + expression(evaluate.expression()) + ";\n";
            case Statement.Block block ->
                block.statements().stream().map(this::statement).collect(Collectors.joining("", "{\n", "}\n"));
            case Statement.If branch ->
                "if (%s) {\n%s} else {\n%s}\n"
                        .formatted(expression(branch.test()), statement(branch.then()), statement(branch.otherwise()));
            case Statement.Loop loop
            when loop.testsFirst() ->
                "for (; %s; ({ %3$s cpu_relax(); })) %2$s"
                        .formatted(expression(loop.test()), statement(loop.body()), statement(loop.advance()));
            case Statement.Loop loop ->
                "do %s while (cpu_relax(), %s);\n".formatted(statement(loop.body()), expression(loop.test()));
            case Statement.Jump jump ->
                switch (jump) {
                    case NONE -> ";\n";
                    case BREAK -> "break;\n";
                    case CONTINUE -> "continue;\n";
                    case RETURN -> "goto done;\n";
                };
        };
    }

    private String expression(Expression expression) {
        return switch (expression) {
            case Expression.Constant constant -> "(" + Math.toIntExact(constant.value()) + "L)";
            case Expression.Register register -> "USE(r" + register.index() + ")";
            case Expression.Assignment assignment ->
                "(r%d = %s)".formatted(assignment.register(), expression(assignment.value()));
            case Expression.Binary binary ->
                "(%s %s %s)".formatted(expression(binary.left()), symbol(binary), expression(binary.right()));
            case Expression.Choice choice ->
                "(%s ? %s : %s)"
                        .formatted(
                                expression(choice.test()), expression(choice.then()), expression(choice.otherwise()));
            case Expression.Call call -> call(call);
        };
    }

    private static String symbol(Expression.Binary binary) {
        return List.of("|", "^", "&", "==", "!=", "<", "<=", ">", ">=", "<<", ">>", "+", "-", "*", "/", "%").stream()
                .filter(symbol -> Operator.of(symbol) == binary.operator())
                .findFirst()
                .orElseThrow();
    }

    private String call(Expression.Call call) {
        List<Expression> arguments = call.arguments();
        String evaluated = IntStream.range(0, arguments.size())
                .mapToObj(i -> "long a%d = %s; ".formatted(i, expression(arguments.get(i))))
                .collect(Collectors.joining());
        Kind kind = call.primitive().kind();
        boolean named = !arguments.isEmpty() && arguments.getFirst() instanceof Expression.Register;
        calls.add(new Call(kind, named ? variableIn(((Expression.Register) arguments.getFirst()).index()) : -1));
        String made = invocation(call);
        boolean returns = kind.loads() || kind == Kind.SRCU_LOCK || made.startsWith("spin_trylock");
        return "({ %slong result = 0; litmus_before(%d, %d); %s%s; litmus_after(%2$d); result; })"
                .formatted(evaluated, process, calls.size() - 1, returns ? "result = (long)" : "", made);
    }

    /** The parser has put the variable first among the arguments. */
    private String invocation(Expression.Call call) {
        Primitive primitive = call.primitive();
        if (primitive == Primitives.PLAIN_LOAD || primitive == Primitives.PLAIN_STORE) {
            return primitive == Primitives.PLAIN_LOAD ? "*(long *)a0" : "*(long *)a0 = a1";
        }
        String function = spelling(call);
        String value = function.startsWith("rcu_") ? "long *" : "long";
        List<String> arguments = new ArrayList<>();
        int values = 0;
        for (char letter : primitive.signature().toCharArray()) {
            arguments.add(
                    switch (letter) {
                        case '*' -> "*(" + value + " *)a0";
                        case 'p' -> pointerFor(function);
                        default -> "(" + value + ")a" + ++values;
                    });
        }
        return function.replaceFirst("^spin_(un)?lock$", "litmus_$0") + "(" + String.join(", ", arguments) + ")";
    }

    private static String pointerFor(String function) {
        if (function.contains("srcu")) {
            return "&litmus_srcus[(a0 - base) / sizeof(long)]";
        }
        return function.startsWith("spin_")
                ? "(spinlock_t *)a0"
                : function.startsWith("atomic_") ? "(atomic_t *)a0" : "(long *)a0";
    }

    /** The interpreter has one primitive for several of Linux's, such as READ_ONCE() and rcu_dereference(). */
    private String spelling(Expression.Call call) {
        return tokens.stream()
                .filter(token -> token.line() == call.line() && Primitives.named(token.text()) == call.primitive())
                .findFirst()
                .orElseThrow()
                .text();
    }
}
