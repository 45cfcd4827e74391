fn main() {
    let _ = navi::ty!(int(0..10) | strign);
}
