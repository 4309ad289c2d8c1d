/* Runs functions block by block, and works out the guard of each. */
#include "model/calls/spirv/scan.h"

enum {
    MAX_CALL_DEPTH = 64,
    MAX_PASSES = 4,
    /* Of a pass, in about the work of an instruction's word. No driver could inline more. */
    BUDGET_PER_WORD = 64,
    BUDGET_OF_ANY = 1 << 20,
};

typedef struct vkt_scan_block {
    const uint32_t *label, *merge, *last;
    struct vkt_scan_function *function;
    struct vkt_scan_block *next; /* in the order of running */
    struct vkt_scan_block *found_from;
    uint32_t successors_seen;
    bool is_found;
    /* The rest is of the present call. */
    bool has_run;
    vkt_expression guard, condition;
    uint32_t edges;                      /* that have come to it */
    const struct vkt_scan_block *header; /* of the construct that it is the merge block of */
    uint32_t edges_outside;              /* of a header: those on their way past it */
    uint32_t loops_outside;
} block;

typedef struct vkt_scan_function {
    block *first;
    uint32_t words;
    bool is_running;
    bool is_pure;         /* a call made no access, and stored only to its own variables */
    bool needs_arguments; /* where none was known, nor was its result */
} function;

typedef struct invocation {
    vkt_scan *scan;
    function *function;
    vkt_expression guard;
    uint32_t edges; /* that have left a block and reached none yet; a return never does */
    const vkt_symbol *result;
    int depth;
} invocation;

static block *block_of(const vkt_scan *scan, const function *within, uint32_t label)
{
    block *found = vkt_spirv_opcode(vkt_spirv_definition(scan->module, label)) == SpvOpLabel
                       ? scan->slots[label].block
                       : NULL;
    return found && found->function == within ? found : NULL;
}

static uint32_t case_words(const vkt_scan *scan, const uint32_t *branch)
{
    return vkt_spirv_bits(vkt_spirv_type_of(scan->module, vkt_spirv_word(branch, 1))) == 64 ? 3 : 2;
}

/* The label of a branch's target, or 0 after the last. A switch has its default first. */
static uint32_t target(const vkt_scan *scan, const uint32_t *branch, uint32_t index)
{
    switch (vkt_spirv_opcode(branch)) {
    case SpvOpBranch:
        return index ? 0 : vkt_spirv_word(branch, 1);
    case SpvOpBranchConditional:
        return index < 2 ? vkt_spirv_word(branch, 2 + index) : 0;
    case SpvOpSwitch:
        return vkt_spirv_word(branch, 2 + index * case_words(scan, branch));
    default:
        return 0;
    }
}

static bool is_loop(const block *header)
{
    return vkt_spirv_opcode(header->merge) == SpvOpLoopMerge;
}

/* Reverse postorder. Merge blocks and continue targets are entered first, so that they end up after
 * the rest of their construct. */
static void order_blocks(const vkt_scan *scan, function *of, block *at)
{
    at->is_found = true;
    while (at) {
        uint32_t named = is_loop(at) ? 2 : at->merge != NULL, index = at->successors_seen++;
        uint32_t label = index < named ? vkt_spirv_word(at->merge, 1 + index)
                                       : target(scan, at->last, index - named);
        block *successor = block_of(scan, of, label);
        if (!label) {
            at->next = of->first;
            of->first = at;
            at = at->found_from;
        } else if (successor && !successor->is_found) {
            successor->is_found = true;
            successor->found_from = at;
            at = successor;
        }
    }
}

static bool ends_block(SpvOp opcode)
{
    return (opcode >= SpvOpBranch && opcode <= SpvOpUnreachable) ||
           opcode == SpvOpTerminateInvocation;
}

/* NULL where the id is no function with a body. */
static function *function_of(vkt_scan *scan, uint32_t id)
{
    const uint32_t *at = vkt_spirv_definition(scan->module, id);
    if (vkt_spirv_opcode(at) != SpvOpFunction)
        return NULL;
    if (scan->slots[id].function)
        return scan->slots[id].function;
    function *made = vkt_scan_allocate(scan, sizeof *made);
    block *entry = NULL, *current = NULL;
    while (made && (at = vkt_spirv_next(scan->module, at))) {
        SpvOp opcode = vkt_spirv_opcode(at);
        made->words += vkt_spirv_length(at);
        if (opcode == SpvOpFunctionEnd || opcode == SpvOpFunction)
            break;
        if (opcode == SpvOpLabel) {
            if (!(current = scan->slots[at[1]].block = vkt_scan_allocate(scan, sizeof *current)))
                return NULL;
            *current = (block){at, .last = at, .function = made};
            entry = entry ? entry : current;
        } else if (current && !ends_block(vkt_spirv_opcode(current->last))) {
            current->last = at;
            if (opcode == SpvOpLoopMerge || opcode == SpvOpSelectionMerge)
                current->merge = at;
        }
    }
    if (!entry)
        return NULL;
    order_blocks(scan, made, entry);
    return scan->slots[id].function = made;
}

static vkt_expression both(vkt_scan *scan, vkt_expression a, vkt_expression b)
{
    return vkt_condition_join(scan, VKT_OP_AND, a, b);
}

/* The condition under which a block that has run goes to one of its targets. */
static vkt_expression edge_guard(vkt_scan *scan, const block *from, uint32_t label)
{
    const uint32_t *branch = from->last;
    if (vkt_spirv_opcode(branch) == SpvOpSwitch)
        return both(scan, from->guard, vkt_condition_of(scan, NULL));
    if (!from->condition || vkt_spirv_word(branch, 2) == vkt_spirv_word(branch, 3))
        return from->guard;
    return both(scan, from->guard,
                label == vkt_spirv_word(branch, 2) ? from->condition
                                                   : vkt_condition_not(scan, from->condition));
}

static const vkt_symbol *run_phi(const invocation *call, const block *in, const uint32_t *phi)
{
    vkt_scan *scan = call->scan;
    const vkt_symbol *value = &vkt_symbol_undefined;
    if (vkt_spirv_about(scan->module, phi[1])->is_float)
        return NULL;
    for (uint32_t i = 3; i + 1 < vkt_spirv_length(phi); i += 2) {
        const block *from = block_of(scan, call->function, phi[i + 1]);
        if (!from || !from->has_run)
            continue;
        vkt_expression came =
            vkt_condition_given(scan, edge_guard(scan, from, in->label[1]), in->guard);
        const vkt_symbol *brought = vkt_scan_operand(scan, phi, i);
        value = vkt_symbol_is(value, VKT_SYMBOL_UNDEFINED)
                    ? brought
                    : vkt_symbol_choose(scan, came, brought, value);
    }
    if (!is_loop(in))
        return value;
    value = vkt_symbol_widen(scan, value);
    return scan->is_last_pass || scan->slots[phi[2]].change == VKT_LOOP_REPLACES ? NULL : value;
}

/* The loop's phis were taken to keep their sources. Checks that against what comes round. */
static void close_loop(const invocation *call, const block *from, const block *header)
{
    vkt_scan *scan = call->scan;
    if (!is_loop(header))
        vkt_scan_fail(scan);
    for (const uint32_t *at = header->label; at != header->last && scan->budget >= 0;
         at = vkt_spirv_next(scan->module, at)) {
        scan->budget -= vkt_spirv_length(at);
        for (uint32_t i = 3; vkt_spirv_opcode(at) == SpvOpPhi && i + 1 < vkt_spirv_length(at);
             i += 2) {
            if (at[i + 1] != from->label[1])
                continue;
            const vkt_symbol *assumed = vkt_scan_operand(scan, at, 2);
            const vkt_symbol *next = vkt_symbol_widen(scan, vkt_scan_operand(scan, at, i));
            if (assumed && !vkt_symbols_equal(assumed, next))
                vkt_scan_note_change(scan, at[2], VKT_LOOP_REPLACES);
        }
    }
}

static void add_edge(invocation *call, const block *from, uint32_t label, vkt_expression guard)
{
    block *to = block_of(call->scan, call->function, label);
    if (!to) {
        vkt_scan_fail(call->scan);
    } else if (to->has_run) {
        close_loop(call, from, to);
    } else {
        to->guard = to->edges ? vkt_condition_join(call->scan, VKT_OP_OR, to->guard, guard) : guard;
        to->edges++;
        call->edges++;
    }
}

static void run_switch(invocation *call, const block *from)
{
    vkt_scan *scan = call->scan;
    const uint32_t *branch = from->last;
    const vkt_symbol *selector = vkt_scan_operand(scan, branch, 1);
    uint32_t words = case_words(scan, branch);
    uint32_t bits = vkt_spirv_bits(vkt_spirv_type_of(scan->module, vkt_spirv_word(branch, 1)));
    vkt_expression is_default = vkt_expression_literal(&scan->found.expressions, 1, 1);
    for (uint32_t at = 3; at + words <= vkt_spirv_length(branch); at += words) {
        uint64_t number = branch[at] | (words == 3 ? (uint64_t)branch[at + 1] << 32 : 0);
        const vkt_symbol *literal = bits ? vkt_symbol_literal(scan, bits, number) : NULL;
        vkt_expression matches =
            vkt_condition_of(scan, vkt_symbol_apply(scan, VKT_OP_EQUAL, 1, selector, literal));
        add_edge(call, from, branch[at + words - 1], both(scan, from->guard, matches));
        is_default = both(scan, is_default, vkt_condition_not(scan, matches));
    }
    add_edge(call, from, vkt_spirv_word(branch, 2), both(scan, from->guard, is_default));
}

static void leave_block(invocation *call, block *from)
{
    vkt_scan *scan = call->scan;
    const uint32_t *last = from->last;
    SpvOp opcode = vkt_spirv_opcode(last);
    from->has_run = true;
    if (opcode == SpvOpSwitch) {
        run_switch(call, from);
        return;
    }
    if (opcode == SpvOpBranchConditional)
        from->condition = vkt_condition_of(scan, vkt_scan_operand(scan, last, 1));
    for (uint32_t i = 0, label; (label = target(scan, last, i)); i++)
        add_edge(call, from, label, edge_guard(scan, from, label));
    if (opcode == SpvOpReturnValue) {
        const vkt_symbol *value = vkt_scan_operand(scan, last, 1);
        call->result =
            vkt_symbol_is(call->result, VKT_SYMBOL_UNDEFINED)
                ? value
                : vkt_symbol_choose(scan, vkt_condition_given(scan, from->guard, call->guard),
                                    value, call->result);
    }
    if (!target(scan, last, 0) && opcode != SpvOpUnreachable)
        call->edges++;
}

static void enter_block(invocation *call, block *in)
{
    vkt_scan *scan = call->scan;
    call->edges -= in->edges;
    if (!in->edges)
        in->guard = vkt_expression_literal(&scan->found.expressions, 1, 0);
    if (in->header) {
        scan->loop_count = in->header->loops_outside;
        /* Where nothing has left the construct another way, all that enters it comes here. */
        if (in->edges && call->edges == in->header->edges_outside)
            in->guard = in->header->guard;
    }
    scan->guard = in->guard;
    in->edges_outside = call->edges;
    in->loops_outside = scan->loop_count;
    block *merge = block_of(scan, call->function, vkt_spirv_word(in->merge, 1));
    if (merge && !merge->has_run)
        merge->header = in;
    if (is_loop(in) && scan->loop_count == VKT_MAX_LOOP_NESTING)
        vkt_scan_fail(scan);
    else if (is_loop(in))
        scan->loop_starts[scan->loop_count++] = ++scan->clock;
}

static const vkt_symbol *run_function(vkt_scan *scan, uint32_t id, const uint32_t *caller,
                                      int depth);

typedef enum argument_kinds {
    NONE_KNOWN,
    NUMBERS,
    ANY, /* they may lead to descriptors */
} argument_kinds;

static argument_kinds classify_arguments(vkt_scan *scan, const uint32_t *caller)
{
    argument_kinds kinds = NONE_KNOWN;
    for (uint32_t i = 4; i < vkt_spirv_length(caller); i++) {
        const vkt_symbol *value = vkt_scan_operand(scan, caller, i);
        if (vkt_symbol_is(value, VKT_SYMBOL_LOCAL))
            value = vkt_variable_load(scan, value);
        if (vkt_symbol_is(value, VKT_SYMBOL_DESCRIPTOR) || vkt_symbol_is(value, VKT_SYMBOL_CHOICE))
            return ANY;
        if (value)
            kinds = NUMBERS;
    }
    return kinds;
}

/* Most calls in unoptimized code are to helpers that only do arithmetic, and tell nothing. */
static const vkt_symbol *run_call(vkt_scan *scan, const uint32_t *caller, int depth)
{
    uint32_t id = vkt_spirv_word(caller, 3), entered_at = scan->clock, outer = scan->oldest_effect;
    function *callee = function_of(scan, id);
    bool ignores_result =
        vkt_spirv_about(scan->module, caller[1])->is_float ||
        vkt_spirv_opcode(vkt_spirv_definition(scan->module, caller[1])) == SpvOpTypeVoid;
    argument_kinds kinds = callee && callee->is_pure ? classify_arguments(scan, caller) : ANY;
    if (kinds != ANY && (ignores_result || (kinds == NONE_KNOWN && callee->needs_arguments)))
        return NULL;
    scan->oldest_effect = UINT32_MAX;
    const vkt_symbol *result = run_function(scan, id, caller, depth);
    if (callee) {
        callee->is_pure = scan->oldest_effect > entered_at;
        callee->needs_arguments |= kinds == NONE_KNOWN && !result &&
                                   !vkt_expression_is(&scan->found.expressions, scan->guard, 0);
    }
    scan->oldest_effect = VKT_MIN(scan->oldest_effect, outer);
    return result;
}

static void run_block(invocation *call, block *in)
{
    vkt_scan *scan = call->scan;
    enter_block(call, in);
    for (const uint32_t *at = in->label; scan->budget >= 0; at = vkt_spirv_next(scan->module, at)) {
        if (vkt_spirv_opcode(at) == SpvOpPhi)
            scan->slots[at[2]].symbol = run_phi(call, in, at);
        else if (vkt_spirv_opcode(at) == SpvOpFunctionCall)
            scan->slots[at[2]].symbol = run_call(scan, at, call->depth + 1);
        else
            vkt_scan_instruction(scan, at);
        if (at == in->last)
            break;
    }
    leave_block(call, in);
}

static const vkt_symbol *run_function(vkt_scan *scan, uint32_t id, const uint32_t *caller,
                                      int depth)
{
    function *callee = function_of(scan, id);
    if (!callee || callee->is_running || depth > MAX_CALL_DEPTH) {
        vkt_scan_fail(scan);
        return NULL;
    }
    scan->budget -= callee->words;
    uint32_t argument = 4, loop_count = scan->loop_count;
    for (const uint32_t *at = vkt_spirv_definition(scan->module, id); at != callee->first->label;
         at = vkt_spirv_next(scan->module, at))
        if (vkt_spirv_opcode(at) == SpvOpFunctionParameter)
            scan->slots[at[2]].symbol = vkt_scan_operand(scan, caller, argument++);
    for (block *each = callee->first; each; each = each->next)
        *each = (block){each->label, each->merge, each->last, callee, each->next};
    invocation call = {scan, callee, scan->guard, 1, &vkt_symbol_undefined, depth};
    callee->first->guard = scan->guard;
    callee->first->edges = 1;
    callee->is_running = true;
    for (block *each = callee->first; each && scan->budget >= 0; each = each->next)
        run_block(&call, each);
    callee->is_running = false;
    scan->guard = call.guard;
    scan->loop_count = loop_count;
    return call.result;
}

static void run_entry_point(vkt_scan *scan, uint32_t id)
{
    scan->guard = vkt_expression_literal(&scan->found.expressions, 1, 1);
    VKT_SPIRV_EACH (at, scan->module) {
        if (vkt_spirv_opcode(at) == SpvOpFunction || --scan->budget < 0)
            break;
        if (vkt_spirv_definition(scan->module, vkt_spirv_word(at, 2)) == at)
            vkt_scan_instruction(scan, at);
    }
    run_function(scan, id, NULL, 0);
}

bool vkt_scan_run(vkt_scan *scan, const uint32_t *entry_points, size_t count)
{
    scan->slots = calloc(scan->module->bound, sizeof *scan->slots);
    scan->needs_pass = scan->slots;
    for (int pass = 1; scan->needs_pass && scan->budget >= 0; pass++) {
        for (uint32_t id = 0; pass > 1 && id < scan->module->bound; id++)
            scan->slots[id] = (vkt_scan_slot){.change = scan->slots[id].change};
        vkt_shader_interface_free(&scan->found);
        vkt_arena_reset(&scan->arena);
        scan->budget = BUDGET_OF_ANY + (int64_t)BUDGET_PER_WORD * scan->module->words;
        scan->is_last_pass = pass == MAX_PASSES;
        scan->needs_pass = false;
        for (size_t i = 0; i < count && scan->budget >= 0; i++)
            run_entry_point(scan, entry_points[i]);
    }
    bool is_known = scan->slots && scan->budget >= 0 && !scan->found.expressions.is_out_of_memory;
    free(scan->slots);
    vkt_arena_free(&scan->arena);
    return is_known;
}
