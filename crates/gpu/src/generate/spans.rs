//! Rewrites a kernel for arrays that span several bindings, so that no kernel need know of that.

/// `pieces` has the count of buffers for each binding from 1, and `words` is the size of each.
pub fn spanned(source: String, pieces: &[usize], words: usize) -> String {
    if pieces.iter().all(|&count| count == 1) {
        return source;
    }
    let (mut counts, mut binding) = ([1].iter().chain(pieces), 0);
    let (mut declarations, mut code, mut names) = (String::new(), String::new(), vec![]);
    for line in source.lines() {
        let Some((space, name, kind)) = declaration(line) else {
            code += &format!("{line}\n");
            continue;
        };
        let count = counts.next().copied().unwrap_or(1);
        for piece in 0..count {
            let name = if count == 1 { name.into() } else { format!("{name}_piece_{piece}") };
            declarations += &format!("@group(0) @binding({binding}) {space}> {name}: {kind};\n");
            binding += 1;
        }
        if count > 1 {
            declarations += &accessors((name, kind, space.ends_with("write")), count, words);
            names.push(name);
        }
    }
    let functions = code.split_inclusive("\nfn ").map(|function| {
        let seen: Vec<&str> = names.iter().copied().filter(|name| !hides(function, name)).collect();
        rewritten(function, &seen)
    });
    declarations + &String::from_iter(functions)
}

/// Whether a function has a parameter or a variable of that name.
fn hides(function: &str, name: &str) -> bool {
    let forms = [("(", ":"), (" ", ":"), ("let ", " "), ("var ", " ")];
    forms.iter().any(|(before, after)| function.contains(&format!("{before}{name}{after}")))
}

/// A binding's address space, name and type.
fn declaration(line: &str) -> Option<(&str, &str, &str)> {
    let (_, rest) = line.strip_prefix("@group(0) ")?.split_once(' ')?;
    let (space, rest) = rest.split_once("> ")?;
    let (name, kind) = rest.strip_suffix(';')?.split_once(": ")?;
    Some((space, name, kind))
}

fn accessors((name, kind, is_written): (&str, &str, bool), count: usize, words: usize) -> String {
    let element = kind.trim_start_matches("array<").trim_end_matches('>');
    // Whatever else can be that long is a pair of words.
    let size = if matches!(element, "f32" | "u32") { words } else { words / 2 };
    let choice = |statement: &dyn Fn(String) -> String| {
        let entry = |piece: usize| statement(format!("{name}_piece_{piece}[at % {size}u]"));
        let cases = (1..count).map(|piece| format!("case {piece}u {{ {} }} ", entry(piece)));
        format!("switch at / {size}u {{ {}default {{ {} }} }}", String::from_iter(cases), entry(0))
    };
    let get = choice(&|entry| format!("value = {entry};"));
    let get = format!(
        "fn {name}_get(at: u32) -> {element} {{ var value: {element}; {get} return value; }}\n"
    );
    let set = choice(&|entry| format!("{entry} = value;"));
    get + &if is_written {
        format!("fn {name}_set(at: u32, value: {element}) {{ {set} }}\n")
    } else {
        String::new()
    }
}

/// Replaces each entry of the named arrays by a call.
fn rewritten(code: &str, names: &[&str]) -> String {
    let is_in_name = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '.');
    let (mut result, mut rest) = (String::new(), code);
    while let Some((before, after)) = rest.split_once('[') {
        let kept = before.trim_end_matches(is_in_name);
        let name = &before[kept.len()..];
        let Some(end) = closing(after).filter(|_| names.contains(&name)) else {
            (result, rest) = (result + before + "[", after);
            continue;
        };
        let (index, after) =
            (format!("u32({})", rewritten(&after[..end], names)), &after[end + 1..]);
        let entry = format!("{name}_get({index})");
        let assigned = |sign: &str| after.strip_prefix(sign)?.split_once(';');
        let (call, after) = match (assigned(" = "), assigned(" += ")) {
            (Some((value, after)), _) => {
                (format!("{name}_set({index}, {});", rewritten(value, names)), after)
            }
            (_, Some((more, after))) => {
                (format!("{name}_set({index}, {entry} + ({}));", rewritten(more, names)), after)
            }
            _ => (entry, after),
        };
        (result, rest) = (result + kept + &call, after);
    }
    result + rest
}

/// Where the bracket ends that has just been opened.
fn closing(code: &str) -> Option<usize> {
    let mut depth = 1;
    code.find(|letter| {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        depth == 0
    })
}
