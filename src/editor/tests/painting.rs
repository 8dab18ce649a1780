//! What is painted, and when.

use super::rig::*;

#[test]
fn every_plot_draws_at_both_ends_of_every_range() {
    for product in [&DELAY, &STRING] {
        let pictures = Rig::of(product).pictures();
        for (index, tab) in pictures.iter().enumerate() {
            let mut rig = Rig::new(product, SMALLEST, 1.0);
            pictures[..=index].iter().for_each(|button| rig.click(button));
            for (id, end) in product.ids().flat_map(|id| [(id, 1.0), (id, 0.0)]) {
                rig.host.set(id, end);
                rig.harness.step();
                let meshes = rig.harness.ctx.tessellate(rig.harness.output().shapes.clone(), 1.0);
                let finite = |clipped: &egui::ClippedPrimitive| match &clipped.primitive {
                    egui::epaint::Primitive::Mesh(mesh) => {
                        mesh.vertices.iter().all(|at| at.pos.is_finite())
                    }
                    _ => false,
                };
                assert!(meshes.iter().all(finite), "{tab}: {}", product.spec(id).name);
            }
        }
    }
}

#[test]
fn an_editor_stops_painting_once_its_meters_have_fallen() {
    for product in [&DELAY, &STRING] {
        let mut rig = Rig::of(product);
        // Align keeps measuring.
        for picture in rig.pictures().iter().filter(|name| !name.starts_with("Align")) {
            rig.click(picture);
            rig.instance.readings.output[0].store(1.0, Relaxed);
            rig.wait();
            assert!(rig.is_painting(), "{picture}");
            rig.wait();
            assert!(!rig.is_painting(), "{picture}");
        }
    }
}
