//! Shows a type, a formula and a refused wire. No picture is ever loaded.

use navi::graph::Graph;

navi::navi! {
    pub mod nodes {
        struct Image { width: int(1..), height: int(1..) }

        node Load {
            output image = Image;
        }

        node Upscale {
            input image: Image;
            input scale: int(1..8) = 2;
            output image = Image { width: image.width * scale, height: image.height * scale };
        }

        node Blend {
            input base: Image;
            input overlay: Image { width: base.width, height: base.height };
            output image = base;
        }
    }
}

fn main() -> Result<(), navi::Error> {
    println!("A type is a set of values, and operators compute on sets:");
    println!("    640 * (2 | 4) is {}", navi::ty!(640 * (2 | 4)));

    let mut graph = Graph::new();
    let load = nodes::Load::add_to(&mut graph);
    let upscale = nodes::Upscale::add_to(&mut graph);
    graph.connect(load.output_image(), upscale.input_image())?;
    graph.name(load.output_image(), "photo")?;
    println!("A formula gives a size before any file is read. After Load and Upscale, it is:");
    println!("    {}", graph.formula(upscale.output_image())?);

    let blend = nodes::Blend::add_to(&mut graph);
    graph.connect(load.output_image(), blend.input_base())?;
    if let Err(refusal) = graph.connect(upscale.output_image(), blend.input_overlay()) {
        println!(
            "A wire that can never fit is refused. Blending the photo with its enlargement gives:"
        );
        println!("    {refusal}");
    }
    Ok(())
}
